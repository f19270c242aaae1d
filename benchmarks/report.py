"""The targets, and what several runs say of them."""

import operator
from typing import Any

import numpy as np
from timing import Results

TARGETS = {
    "tendency_vs_scipy": (">=", 10),
    "tendency_over_floor": ("<=", 4),
    "step_over_tendencies": ("<=", 1.5),
    "column_over_plain_step": ("<=", 1.5),
    "closures_over_plain_step": ("<=", 2),
    "closures_over_plain_exact_step": ("<=", 2),
    "closures_over_plain_spectrum": ("<=", 2),
    "cost_growth_10x": ("<=", 1.5),
    "spectrum_vs_dense": (">=", 20),
    "model_spectrum_vs_dense": (">=", 15),
    "modes_vs_dense": (">=", 10),
    "check_vs_dense": (">=", 100),
    "check_vs_best_dense": (">=", 150),
    "map_vs_check": (">=", 10),
    "zone_vs_dense": (">=", 5),
    "check_128_over_64_layers": ("<=", 4),
    "check_128_layers_gb": ("<=", 2),
    "map_gb": ("<=", 2),
    "map_10x_places": ("<=", 11),
    "profile_gb": ("<=", 1),
    "profile_1000_records_over_1": ("<=", 1.2),
}
_MEETS = {">=": operator.ge, "<=": operator.le}


def summary(runs: list[Results], keys: list[str]) -> dict[str, Any]:
    """For each key the median over the runs of its worst case, then its `range`, and its medians `by_case`."""
    medians = {}
    ranges = {}
    by_case = {}
    for key in keys:
        cases = [case for case, values in runs[0].items() if key in values]
        table = np.array([[run[case][key] for case in cases] for run in runs])
        less_is_better = TARGETS[key][0] == "<=" if key in TARGETS else key.endswith(("_ms", "_layers_s", "_percent"))
        worst = table.max(1) if less_is_better else table.min(1)
        medians[key] = np.median(worst)
        ranges[key] = [worst.min(), worst.max()]
        by_case[key] = dict(zip(cases, np.median(table, 0), strict=True))
    return medians | {"runs": len(runs), "range": ranges, "by_case": by_case}


def print_table(results: dict[str, Any]) -> None:
    print(f"{'':34}{'worst':>8}  {'range':16}{'target':16}each case")
    for key, (least, most) in results["range"].items():
        spread = f"{least:.2f} to {most:.2f}" if results["runs"] > 1 else ""
        verdict = ""
        if key in TARGETS:
            sense, target = TARGETS[key]
            verdict = f"{sense} {target}: {'met' if _MEETS[sense](results[key], target) else 'MISSED'}"
        cases = ", ".join(f"{case} {value:.2f}" for case, value in results["by_case"][key].items())
        print(f"{key:34}{results[key]:8.2f}  {spread:16}{verdict:16}{cases}")
