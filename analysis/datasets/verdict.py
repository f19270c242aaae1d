"""A check's findings as plain values and words, for its report, its JSON and its picture."""

import json
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from eady.cases.stored import stored_settings

DAY = 86400.0
_SCALARS = ("spurious_growth_rate", "spurious_kx", "spurious_ky", "physical_peak", "true_peak")


class Peak(NamedTuple):
    """A mode's growth rate in 1/s, and its wavevector in rad/m."""

    rate: float
    k: np.ndarray

    @property
    def days(self) -> float:
        """The e-folding time."""
        return 1 / (self.rate * DAY)

    @property
    def wavelength(self) -> float:
        """In m. A wave of k = 0 differs only within a unit cell."""
        return 2 * np.pi / np.hypot(*self.k) if self.k.any() else np.inf


def peaks(data: xr.Dataset) -> tuple[Peak, Peak, Peak]:
    """The false, the physical and the true one."""
    names = {"spurious": "spurious_growth_rate", "physical": "physical_peak", "true": "true_peak"}
    false, physical, true = (
        Peak(data[rate].item(), np.array([data[f"{prefix}_k{axis}"].item() for axis in "xy"]))
        for prefix, rate in names.items()
    )
    return false, physical, true


def has_false_growth(data: xr.Dataset) -> bool:
    return bool(data["spurious_growth_rate"] > data.attrs["threshold"])


def remedies(data: xr.Dataset) -> list[dict[str, Any]]:
    return [
        {
            "name": one["remedy_name"].item(),
            "keys": json.loads(one["remedy_keys"].item()),
            "namelist_lines": one["remedy_lines"].item().splitlines(),
            "cost": one["remedy_cost"].item(),
            "spurious_growth_rate": one["remedy_spurious"].item(),
        }
        for one in (data.isel(remedy=i) for i in range(data.sizes.get("remedy", 0)))
    ]


def setting_text(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value).lower()


def summary(data: xr.Dataset) -> dict[str, Any]:
    """In SI units, for the worst flow. What was not looked for is None."""
    case, facts = stored_settings(data), data.attrs
    return {name: data[name].item() for name in _SCALARS} | {
        "growth_unit": float(facts["growth_unit"]),
        "threshold": float(facts["threshold"]),
        "flow_angle": case["physics.flow_angle"],
        "flow_shift": case["physics.flow_shift"],
        "cause": facts.get("cause"),
        "remedies": remedies(data) if "remedies" in facts else None,
        "confirmed": bool(facts["confirmed"]) if "confirmed" in facts else None,
        "step_limit": float(facts["step_limit"]) if "step_limit" in facts else None,
        "left_out": facts.get("left_out", "").splitlines(),
    }
