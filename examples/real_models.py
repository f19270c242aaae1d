"""Draw eady's growth rates against those measured in the real models: python real_models.py [PICTURE]"""

import json
import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from eady.analysis import analyze
from eady.cases import load_case

DATA = Path(__file__).parents[1] / "tests" / "data"
TABLES = {"real_models": "", "fesom_closures": " with drag, GM or Redi", "mpas_drag": " with drag"}
STYLES = {"FESOM2": ("#0072b2", "o"), "MPAS-Ocean": ("#009e73", "h"), "ICON-O": ("#d53e00", "^")}

rates = {}
for table, closures in TABLES.items():
    for line in map(json.loads, (DATA / f"{table}.jsonl").read_text().splitlines()):
        profile = {"physics.profile": "thermocline"} if "physics.profile" in line["settings"] else {}
        case, rows = load_case("baroclinic", line["settings"] | profile), np.array(line["rows"])
        ours = analyze(case, wavevectors=rows[:, :2])["growth_rate"].values
        rates.setdefault((line["model"], closures), []).append(np.array([rows[:, 2], ours]) / case.physics.growth_unit)

figure = Figure(figsize=(10, 4.4), layout="constrained")
both, apart = figure.subplots(1, 2)
both.axline((0, 0), slope=1, color="0.7", linewidth=0.8, zorder=0)
for (model, closures), pairs in rates.items():
    measured, ours = np.hstack(pairs)
    colour, marker = STYLES[model]
    style = {"color": colour, "marker": marker, "linestyle": "", "fillstyle": "full" if closures else "none"}
    both.plot(measured, ours, label=f"{model}{closures}, {len(ours)} rates", **style)
    apart.semilogy(measured, abs(ours - measured), **style)
    print(f"{model}{closures}: {len(ours)} rates, which differ by up to {abs(ours - measured).max():.1e} M²/N")
measured_label = "growth rate measured in the model (M²/N)"
both.set(xlabel=measured_label, ylabel="growth rate from eady (M²/N)", title="eady against the three models")
apart.set(xlabel=measured_label, ylabel="difference (M²/N)", title="The differences")
both.legend(frameon=False, loc="upper left", fontsize=9)
figure.savefig(sys.argv[1] if len(sys.argv) > 1 else "real-models.png", dpi=110)
