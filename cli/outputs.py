"""Where a command's results go: checked and claimed before the work, and written after it."""

from pathlib import Path

import xarray as xr

from eady.cases import InputError
from eady.runtime.files import check_output, save
from eady.runtime.netcdf import open_file
from eady.runtime.paths import expanded

from .terminal import say


class Outputs:
    def __init__(self, file: Path | None, picture: Path | None, force: bool) -> None:
        file = file and expanded(file)
        picture = picture and expanded(picture)
        if file and picture and file.resolve() == picture.resolve():
            raise InputError(f"{file} is named for both the numbers and the picture. Give the numbers a .nc name.")
        self._file = file and check_output(file, force)
        self._picture = picture
        if picture:
            from eady.analysis.plots.draw import check_picture

            check_picture(picture, force)

    @classmethod
    def with_picture(cls, file: Path | None, picture: Path | None, force: bool) -> "Outputs":
        """Unless it is named, the picture goes beside the file."""
        if file:
            check_output(file, force)
        return cls(file, picture or (file and file.with_suffix(".png")), force)

    def write(self, dataset: xr.Dataset, quietly: bool = False) -> None:
        if self._file:
            save(dataset, self._file)
        if self._picture:
            from eady.analysis import plot

            plot(dataset, self._picture, force=True)
        if not quietly and (written := [str(path) for path in (self._file, self._picture) if path]):
            say(f"Wrote {' and '.join(written)}")


def is_part_of(file: Path, fingerprints: list[str]) -> bool:
    """Whether `file` is a sweep whose finished cases are all among these, so that replacing it loses nothing."""
    try:
        with open_file(file) as earlier:
            if earlier.attrs.get("eady_content") != "sweep" or not {"fingerprint", "error"} <= set(earlier.variables):
                return False
            return set(earlier["fingerprint"].values[earlier["error"].values == ""]) <= set(fingerprints)
    except InputError:
        return False
