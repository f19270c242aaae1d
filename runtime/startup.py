"""Settings that numba, OpenMP, BLAS and Matplotlib read as they load. Those of the user are kept if they work."""

import atexit
import contextlib
import functools
import os
import shutil
import stat
import sys
import tempfile
from pathlib import Path

from threadpoolctl import ThreadpoolController

from .errors import InputError
from .limits import granted_cores

_BLAS_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


def prepare_libraries() -> None:
    """Call this before any function is declared with `@njit(cache=True)`."""
    # OpenMP's threads spin for milliseconds while they wait, which starves a second process on the same cores.
    if "OMP_WAIT_POLICY" not in os.environ:
        os.environ.setdefault("GOMP_SPINCOUNT", "3000")
    _fit_blas_to_quota()
    _find_room_for_caches()


def _fit_blas_to_quota() -> None:
    """BLAS starts a thread for each visible core, even where a container's CPU quota allows fewer."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
    granted = granted_cores()
    if granted < visible and not any(name in os.environ for name in _BLAS_THREADS):
        os.environ.update(dict.fromkeys(_BLAS_THREADS[1:], str(granted)))  # for libraries that are yet to load
        for library in ThreadpoolController().select(user_api="blas").lib_controllers:
            library.set_num_threads(min(library.num_threads, granted))


def _find_room_for_caches() -> None:
    """Without a folder for its cache, numba raises an error, and Matplotlib scans all fonts on every start."""
    cache = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    config = os.environ.get("XDG_CONFIG_HOME") or "~/.config"
    if not (_writable(os.environ.get("NUMBA_CACHE_DIR")) or _writable(f"{cache}/numba")):
        os.environ["NUMBA_CACHE_DIR"] = str(_private_folder() / "numba")
        if "numba" in sys.modules:
            sys.modules["numba"].config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"]
    chosen = os.environ.get("MPLCONFIGDIR")
    if not all(map(_writable, [chosen] if chosen else [f"{cache}/matplotlib", f"{config}/matplotlib"])):
        os.environ["MPLCONFIGDIR"] = str(_private_folder() / "matplotlib")


def _writable(folder: str | None) -> bool:
    """Whether files can be made in `folder`, once it has been made itself."""
    try:
        path = Path(folder or "").expanduser().absolute()
        nearest = next(level for level in (path, *path.parents) if level.exists())
    except (OSError, RuntimeError):  # The folder is closed to us, or there is no home.
        return False
    return bool(folder) and nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)


@functools.cache
def _private_folder() -> Path:
    """A temporary folder, the same for each process if possible. Code is loaded from it, so only we may write to it."""
    try:
        temporary = Path(tempfile.gettempdir())
    except OSError:
        raise InputError(
            "eady needs a folder for its compiled code, and can write neither to the home folder nor to a temporary "
            "one. Set TMPDIR to a folder that you can write to."
        ) from None
    with contextlib.suppress(OSError, AttributeError):  # Windows has no getuid.
        folder = temporary / f"eady-cache-{os.getuid()}"
        folder.mkdir(mode=0o700, exist_ok=True)
        found = folder.lstat()
        if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and stat.S_IMODE(found.st_mode) & 0o777 == 0o700:
            return folder
    folder = Path(tempfile.mkdtemp(prefix="eady-cache-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder
