"""The folder of a map: its numbers, its picture, its worst places as cases, and the places finished so far."""

from collections.abc import Sequence
from pathlib import Path

import tomli_w
import xarray as xr

from eady.cases import importers
from eady.cases.schema import nest
from eady.ocean.sphere import position_text
from eady.runtime.files import check_output, replacing, save

from ..datasets.growth_map import WORST, MapSummary
from ..datasets.quantities import e_folding
from ..plots.draw import plot
from .local import Place


class MapFolder:
    """Every name is checked and claimed before the work."""

    def __init__(self, path: Path, force: bool) -> None:
        self.finished = path / "finished"
        self._numbers, self._picture = (check_output(path / name, force) for name in ("map.nc", "map.png"))
        self._cases = [check_output(path / "worst" / f"{rank}.toml", force) for rank in range(1, WORST + 1)]
        for case in self._cases:
            check_output(case.with_suffix(".csv"), force)

    def write(self, result: xr.Dataset, places: Sequence[Place], origin: importers.Origin | None) -> None:
        summary = MapSummary.of(result)[0]
        plot(result, self._picture, force=True)
        save(result, self._numbers)
        for path, index in zip(self._cases, summary.worst, strict=False):
            position = position_text((float(result["lon"][index]), float(result["lat"][index])))
            _write_case(
                path, places[index], f"At {position}, a false mode e-folds in {e_folding(summary.rate[index])}.", origin
            )
        for path in self._cases[len(summary.worst) :]:  # of the map that this one replaces
            path.unlink(missing_ok=True)
            path.with_suffix(".csv").unlink(missing_ok=True)


def _write_case(path: Path, place: Place, title: str, origin: importers.Origin | None) -> None:
    """An imported case keeps its origin, so that `eady check` gives remedies in the model's own settings."""
    assert place.job is not None
    table = path.with_suffix(".csv")
    facts, settings = origin.comments() if origin else ([], [])
    case = tomli_w.dumps(nest(place.job.settings | {"physics.profile": table.name}))
    for target, text in ((table, place.job.table), (path, "\n".join([f"# {title}", *facts, "", case, *settings, ""]))):
        with replacing(target) as scratch:
            scratch.write_text(text, "utf-8")
