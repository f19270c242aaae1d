import re
import shutil
from pathlib import Path

import pytest
from support import ROOT

from eady.cases import import_case

EXAMPLES = ROOT / "examples" / "namelists"
EXAMPLE_OF = {"old-mpas": "mpas", "e3sm": "mpas", "fesom-2.5": "fesom", "fesom-2.6": "fesom", "icon-output": "icon"}
OLD_FESOM = """
&timestep step_per_day=32 /
&oce_dyn visc_option=5, gamma0=0.003, easy_bs_return=1.5, A_ver=1.e-4 /
&oce_tra
smooth_bh_tra=.false., gamma0_tra=0.0005, K_ver=1.0e-5, K_hor=3000.
tra_adv_hor='MUSCL', tra_adv_ver='QR4C', tra_adv_ph=0.75, tra_adv_pv=1.
/
"""


class Run:
    """A copy of one model's example files, to edit and import."""

    spacing = 7300.0

    def __init__(self, name):
        self.folder = Path(name)
        if name == "old-fesom":
            self.folder.mkdir()
            (self.folder / "namelist.oce").write_text(OLD_FESOM)
        else:
            shutil.copytree(EXAMPLES / EXAMPLE_OF.get(name, name), self.folder)
        if name == "old-mpas":
            self.replace("config_flux_limiter = 'monotonic'", "config_monotonic = .true.")
            self.replace("split_explicit_ab2", "split_explicit")
        if name in ("fesom-2.5", "fesom-2.6"):
            (self.folder / "namelist.oce").write_text("&oce_dyn\nA_ver = 1.e-4\nFer_GM = .false.\nRedi = .false.\n/\n")
            self.replace("visc_gamma0_h = 0.0", "")
        if name == "fesom-2.5":
            self.replace("general\nAB_order = 2", "general").replace("AB_order = 2", "")
        if name == "e3sm":
            (self.folder / "namelist.ocean").rename(self.folder / "mpaso_in")
        if name == "icon-output":
            self.replace('"PT3M"', '"PT3M"\n  dtime = 180.')
            shutil.copy(self.folder / "NAMELIST_ocean", self.folder / "NAMELIST_ocean_output")

    def replace(self, old, new):
        (path,) = [path for path in self.folder.iterdir() if old in path.read_text()]
        path.write_text(path.read_text().replace(old, new))
        return self

    def set(self, *assignments):
        """Give settings new values where the files have them, and else put them into a group of their own."""
        for assignment in assignments:
            name = re.split(r"\W", assignment)[0]
            pattern = re.compile(rf"\b{name}(\(.*\))? *[=:] *[^\s,]+", re.IGNORECASE)
            paths = [path for path in sorted(self.folder.iterdir()) if pattern.search(path.read_text())]
            if paths:
                paths[0].write_text(pattern.sub(lambda _, new=assignment: new, paths[0].read_text(), count=1))
            else:
                with max(p for p in self.folder.iterdir() if "_output" not in p.name).open("a") as file:
                    file.write(f"&more_{name}\n{assignment}\n/\n")
        return self

    def type_in(self, line):
        """As a user would: at the end of the group or file of overrides that the line names, or over YAML's line."""
        file, group, assignment = re.fullmatch(r"(\S+)(?: &?(\S+))?: (.*)", line).groups()
        path = self.folder / file
        if group is None:
            with path.open("a") as overrides:
                overrides.write(f"\n{assignment}\n")
            return
        if file.endswith(".yml"):
            text, count = re.subn(rf"\b{assignment.partition(':')[0]}:.*", assignment, path.read_text())
        else:
            text, count = re.subn(rf"(&{group}\b[^/]*)/", rf"\1\n{assignment}\n/", path.read_text())
        assert count == 1
        path.write_text(text)

    def imported(self, overrides=None, *more, **options):
        return import_case([self.folder, *more], {"mesh.spacing": self.spacing} | (overrides or {}), **options)


@pytest.fixture
def files():
    return Run
