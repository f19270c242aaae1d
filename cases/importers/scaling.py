"""How friction, diffusion, GM and Redi follow the spacing in each model."""

import contextlib
import logging
import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from eady.runtime.errors import InputError

from ..schema import Case
from .entries import Entry
from .mpas.mixing import FINEST
from .origins import Origin
from .settings import Settings
from .sources import MODELS
from .tables import Model

_NOTICEABLE = 0.01  # the relative change of a coefficient that is worth a warning
_NOTICEABLE_STEP = 1.25  # the same for the step, as a factor
# For each viscosity: its name, the power of the spacing by which it is divided to give a speed, and the believable
# range of that speed in m/s. Production runs have 0.003 to 0.03, and FESOM's flow-aware friction starts from 0.0004.
_VISCOSITIES = {
    "scheme.viscosity": ("biharmonic", 0, 1e-4, 0.2),
    "scheme.harmonic_viscosity": ("harmonic", 1, 0.0, 2.0),
}


class Scaling:
    """How the keys of `case` follow the spacing. Make it once, and ask it for many spacings.

    A key keeps its ratio to what the model's files give, so that values set by hand or by a remedy move too. The step
    stays, since a mesh has one step. Without an origin nothing is known, and only the spacing changes.
    """

    def __init__(self, origin: Origin | None, case: Case) -> None:
        self._scales = MODELS[origin.model].scales if origin else {}
        self._values = case.settings()
        if origin:
            self._settings = origin.settings(case.mesh.spacing)
            if not self._settings.has(FINEST):  # as the import assumed
                self._settings.entries.append(Entry("", "", FINEST, repr(case.mesh.spacing)))
        self._sizes: dict[str, float] = {}
        for key in filter(self._values.get, self._scales):
            with contextlib.suppress(InputError):  # A key that was set in the place of unreadable settings stays.
                self._sizes[key] = self._scales[key](self._settings)

    def overrides(self, spacing: float) -> dict[str, float]:
        """The spacing, in m, and the keys that change with it."""
        moved = {"mesh.spacing": spacing}
        for key, size in self._sizes.items():
            new_size = self._scales[key](replace(self._settings, spacing=spacing, used=[]))
            if size and not math.isclose(new_size, size):
                moved[key] = self._values[key] * new_size / size
        return moved


def at_spacing(origin: Origin | None, case: Case, spacing: float) -> Case:
    """The case as its model would run it where the mesh has this spacing, in m."""
    return case.updated(Scaling(origin, case).overrides(spacing))


def question_spacing(model: Model, settings: Settings, values: Mapping[str, Any]) -> None:
    """A viscosity that is absurd at this spacing, and would not be at another, points to a wrong spacing."""
    for key, (name, power, least, most) in _VISCOSITIES.items():
        speed = values.get(key, 0.0) / settings.spacing**power
        if speed <= 0 or least <= speed <= most or key not in model.scales:
            continue
        doubled = replace(settings, spacing=2 * settings.spacing, used=[])
        if not math.isclose(model.scales[key](doubled) / model.scales[key](settings), 2**power):
            settings.warn(
                f"At {settings.spacing / 1000:g} km, the {name} viscosity amounts to {speed:.3g} m/s, where models "
                f"use about 0.01. Are these files meant for a {'coarser' if speed > most else 'finer'} mesh?"
            )


def warn_of_keys_left_behind(origin: Origin, written: Case, spacing: float, given: Collection[str]) -> None:
    """Warn of keys that the model would change with the spacing, unless they are among the overrides `given`."""
    values = written.settings()
    ratio = spacing / written.mesh.spacing
    lines = [
        f"{key} = {values[key]:.4g}, where {origin.model} would have {value:.4g}"
        for key, value in Scaling(origin, written).overrides(spacing).items()
        if key not in given and not math.isclose(value, values[key], rel_tol=_NOTICEABLE)
    ]
    if (step := written.run.dt) and "run.dt" not in given and max(ratio, 1 / ratio) > _NOTICEABLE_STEP:
        lines.append(f"run.dt = {step:g}, where a step in proportion to the spacing would be {step * ratio:.4g}")
    if lines:
        heading = f"At {spacing / 1000:g} km, these keys keep their values for {written.mesh.spacing / 1000:g} km:"
        logging.getLogger("eady").warning("%s", "\n  ".join([heading, *lines, "Set them too, if they should follow."]))
