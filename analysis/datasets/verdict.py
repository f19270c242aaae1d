"""A check's findings as plain values and words, for its report, its JSON and its picture.

A file of an earlier release lacks some of them.
"""

import json
import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from eady.cases.stored import stored_settings

from .quantities import e_folding, rounded

CLEAN = "clean"
FALSE_GROWTH = "false growth"
UNRESOLVED_GROWTH = "unresolved growth"
NO_SINGLE_CAUSE = "no single cause"
_SCALARS = (
    *("spurious_growth_rate", "spurious_kx", "spurious_ky", "physical_peak", "true_peak"),
    *("resolved_peak", "resolved_kx", "resolved_ky", "resolved_true_peak", "shortest_good_wave"),
    *("unresolved_peak", "unresolved_true_peak"),
    *("spurious_group_speed", "top_speed", "onset_speed", "saturation_velocity"),
)


class Peak(NamedTuple):
    """A mode's growth rate in 1/s, and its wavevector in rad/m."""

    rate: float
    k: np.ndarray

    @property
    def wavelength(self) -> float:
        """In m. A wave of k = 0 differs only within a unit cell."""
        return 2 * np.pi / np.hypot(*self.k) if self.k.any() else np.inf


def number(data: xr.Dataset, name: str) -> float:
    """A scalar variable, or NaN."""
    return float(data[name]) if name in data else math.nan


def peak(data: xr.Dataset, prefix: str) -> Peak | None:
    """The mode whose variables have this prefix, such as "resolved", if there is one."""
    rate = number(data, "spurious_growth_rate" if prefix == "spurious" else f"{prefix}_peak")
    return Peak(rate, np.array([data[f"{prefix}_k{axis}"].item() for axis in "xy"])) if rate > 0 else None


def peaks_to_compare(data: xr.Dataset) -> tuple[Peak | None, Peak | None]:
    """The scheme's peak, and the same mode in the continuous equations."""
    if "resolved_peak" in data:
        return peak(data, "resolved"), peak(data, "resolved_true")
    return peak(data, "physical"), peak(data, "true")


def verdict(data: xr.Dataset) -> str:
    is_false = data["spurious_growth_rate"] > data.attrs["threshold"]
    return str(data.attrs.get("verdict", FALSE_GROWTH if is_false else CLEAN))


def has_false_growth(data: xr.Dataset) -> bool:
    return verdict(data) == FALSE_GROWTH


def against_true_growth(data: xr.Dataset, false: Peak) -> str:
    """How fast a false mode grows, as the end of a headline."""
    true = peaks_to_compare(data)[0]
    if not true:
        return f"e-folds in {e_folding(false.rate)}"
    ratio = false.rate / true.rate
    amount = f"{ratio:.0%}" if ratio < 2 else f"{rounded(ratio, 2)} times"
    return f"e-folds in {e_folding(false.rate)}, {amount} as fast as the true instability"


def _rows(data: xr.Dataset, dimension: str) -> list[dict[str, Any]]:
    """The variables that are named after a dimension, without that prefix."""
    names = [str(name) for name in data.data_vars if str(name).startswith(f"{dimension}_")]
    return [
        {name.removeprefix(f"{dimension}_"): data[name].values[i : i + 1].tolist()[0] for name in names}
        for i in range(data.sizes.get(dimension, 0))
    ]


def branches(data: xr.Dataset, *roles: str) -> list[dict[str, Any]]:
    """The modes that the verdict names, in all roles or in these."""
    return [row for row in _rows(data, "branch") if row["role"] in roles or not roles]


def trials(data: xr.Dataset) -> list[dict[str, Any]]:
    """The false growth that is left when each source of error is taken away."""
    return [
        {
            "removed": str(data["removed"].values[i]),
            "keys": json.loads(str(data["trial_keys"].values[i])) if "trial_keys" in data else {},
            "spurious_growth_rate": float(data["growth_without"][i]),
        }
        for i in range(data.sizes.get("trial", 0))
    ]


def remedies(data: xr.Dataset) -> list[dict[str, Any]]:
    return [
        {
            "name": row["name"],
            "keys": json.loads(row["keys"]),
            "namelist_lines": row["lines"].splitlines(),
            "notes": row.get("notes", "").splitlines(),
            "cost": row["cost"],
            "shorter_cost": row.get("shorter_cost", math.nan),
            "spurious_growth_rate": row["spurious"],
            "suffices": bool(row["spurious"] <= data.attrs["threshold"]),
        }
        for row in _rows(data, "remedy")
    ]


def setting_text(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value).lower()


def summary(data: xr.Dataset) -> dict[str, Any]:
    """In SI units, for the worst flow. JSON has no NaN, so a value that is missing is None."""
    case = stored_settings(data)
    facts = data.attrs
    found = {
        "verdict": verdict(data),
        **{name: number(data, name) for name in _SCALARS},
        "growth_unit": float(facts["growth_unit"]),
        "threshold": float(facts["threshold"]),
        "flow_angle": case["physics.flow_angle"],
        "flow_shift": case["physics.flow_shift"],
        "branches": branches(data),
        "cause": facts.get("cause"),
        "operator": facts.get("operator"),
        "trials": trials(data) if "cause" in facts else None,
        "remedies": remedies(data) if "remedies" in facts else None,
        "confirmed": bool(facts["confirmed"]) if "confirmed" in facts else None,
        "step_limit": float(facts["step_limit"]) if "step_limit" in facts else None,
        "left_out": facts.get("left_out", "").splitlines(),
        "warnings": facts.get("warnings", "").splitlines(),
    }
    return dict(json.loads(json.dumps(found), parse_constant=lambda _: None))
