"""A check's findings as plain values and words, for its report, its JSON and its picture.

A file of an earlier release lacks some of them.
"""

import json
import math
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from eady.cases.stored import stored_settings

from ..tolerances import DAY

CLEAN, FALSE_GROWTH, UNRESOLVED_GROWTH = "clean", "false growth", "unresolved growth"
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
    """The mode whose variables start so, such as "spurious" or "resolved", if there is one."""
    rate = number(data, "spurious_growth_rate" if prefix == "spurious" else f"{prefix}_peak")
    return Peak(rate, np.array([data[f"{prefix}_k{axis}"].item() for axis in "xy"])) if rate > 0 else None


def true_peaks(data: xr.Dataset) -> tuple[Peak | None, Peak | None]:
    """The scheme's peak of true growth, and the continuous problem's to compare it with."""
    if "resolved_peak" in data:
        return peak(data, "resolved"), peak(data, "resolved_true")
    return peak(data, "physical"), peak(data, "true")


def verdict(data: xr.Dataset) -> str:
    is_false = data["spurious_growth_rate"] > data.attrs["threshold"]
    return str(data.attrs.get("verdict", FALSE_GROWTH if is_false else CLEAN))


def figure(value: float, digits: int = 3) -> str:
    """Rounded to so many digits, and written without a power of ten."""
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def e_folding(rate: float) -> str:
    """The time in which a rate in 1/s gives a factor of e."""
    days = 1 / (rate * DAY)
    amount, unit = (days, "day") if days >= 1 else (24 * days, "hour") if days > 1 / 24 else (1440 * days, "minute")
    return f"{figure(amount)} {unit}{'s' * (figure(amount) != '1')}"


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
    """What is left without each error."""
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
    """In SI units, for the worst flow. What there is none of, or was not looked for, is None: JSON has no NaN."""
    case, facts = stored_settings(data), data.attrs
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
