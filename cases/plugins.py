"""Users' schemes: which plugin registered each, and loading a plugin again when its content has changed."""

import contextlib
import logging
import threading
import traceback
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from eady.runtime.errors import InputError, blaming_plugin
from eady.runtime.paths import expanded

from .catalogue import GRIDS, Grid, Variant
from .sources import Source

_BUILT_IN = dict(GRIDS)


@dataclass(frozen=True)
class Entry:
    """A user's scheme, and its grid as it would be if it had no other scheme."""

    scheme: type
    grid: Grid


@dataclass
class _Plugin:
    source: Source
    entries: dict[tuple[str, str], Entry] = field(default_factory=dict)


_program = _Plugin(Source({}))  # what the program itself registers
_plugins: dict[str, _Plugin] = {}  # by path, the last loaded last
_loading: list[_Plugin] = []
_pauses: list[object] = []
_lock = threading.RLock()


def load(path: str) -> None:
    """Run the plugin, unless that was done with its present content, and let cases name its schemes."""
    with _lock:
        source = Source.read(expanded(path))
        imported = {file for known in _plugins.values() for file in known.source.files}
        plugin = _plugins.pop(path, None)
        try:
            if plugin is None or plugin.source.checksum != source.checksum:
                if plugin:
                    logging.getLogger("eady").info("%s has changed, and is loaded again.", path)
                plugin = _run(path, source, imported)
            _plugins[path] = plugin
        finally:
            _list_grids()


def _run(path: str, source: Source, outdated: set[str]) -> _Plugin:
    _loading.append(_Plugin(source))
    try:
        with blaming_plugin(path):
            source.run(outdated)
        return _loading[-1]
    finally:
        _loading.pop()


@contextlib.contextmanager
def as_loaded() -> Iterator[None]:
    """Within the block, `find` ignores edits to the files, so that one piece of work is done with one version."""
    _pauses.append(None)
    try:
        yield
    finally:
        _pauses.pop()


def add(grid: str, momentum: str, entry: Entry) -> None:
    """Register a scheme. It belongs to the plugin whose own file registers it, or else to the program.

    An installed package is not imported again when a plugin is reloaded, so its schemes belong to the program.
    """
    modules = (frame.f_code for frame, _ in traceback.walk_stack(None) if frame.f_code.co_name == "<module>")
    running = next((code.co_filename for code in modules), None)
    with _lock:
        owner = _loading[-1] if _loading and running in _loading[-1].source.files else _program
        owner.entries[grid, momentum] = entry
        _list_grids()


def find(variant: Variant, plugin: str | None) -> Entry | None:
    """The user's scheme that a case with this `plugin` means, as its file is now. None for a built-in one."""
    names = variant.grid, variant.momentum
    built_in = variant.grid in _BUILT_IN and variant.momentum in _BUILT_IN[variant.grid].momentum
    with _lock:
        if plugin is None and not built_in and names not in _program.entries:
            plugin = next((path for path in reversed(_plugins) if names in _plugins[path].entries), None)
        if plugin is not None and not (_pauses and plugin in _plugins):
            load(plugin)
        entry = (_program.entries | (_plugins[plugin].entries if plugin else {})).get(names)
    if entry is None and not built_in:
        raise InputError(f"{' '.join(names)} is not registered by scheme.plugin ({plugin}). Check both names.")
    if entry and variant.buoyancy_order == 3 and 3 not in entry.grid.orders:
        raise InputError(
            f"scheme.buoyancy_order = 3: {entry.scheme.__name__} does not have it. Choose "
            f"{' or '.join(map(str, entry.grid.orders))}. If its advection has third order, add 3 to its `orders`."
        )
    return entry


def loaded_checksum(path: str) -> str:
    """The checksum of the plugin as it was loaded, which may differ from its file now."""
    with _lock:
        if path not in _plugins:
            load(path)
        return _plugins[path].source.checksum


def _list_grids() -> None:
    """Update `GRIDS`. If two plugins give one name to different grids, the one loaded last sets the defaults.

    A grid that an edit has removed stays listed, since cases may still name it. `find` refuses it.
    """
    grids = dict(_BUILT_IN)
    for plugin in [*_loading[::-1], *reversed(_plugins.values()), _program]:
        for (name, momentum), entry in plugin.entries.items():
            grid = grids.get(name, entry.grid)
            grids[name] = replace(grid, momentum=tuple(dict.fromkeys([*grid.momentum, momentum])))
    GRIDS.update(grids)


def known_grid(name: str) -> Grid | None:
    """The grid of this name, if it is built in or has been registered by the same plugin or program."""
    own = (_loading[-1] if _loading else _program).entries
    return _BUILT_IN.get(name) or next((entry.grid for names, entry in own.items() if names[0] == name), None)
