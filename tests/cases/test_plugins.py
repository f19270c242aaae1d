"""Plugins that are edited, that share names, and that were written for an earlier release."""

import os
import sys
from pathlib import Path

import pytest
from support import in_units, make_case

from eady.analysis import analyze
from eady.analysis.commands.sweep import SpectrumJob
from eady.analysis.jobs import compute
from eady.cases import InputError, plugins
from eady.cases.catalogue import GRIDS
from eady.model import Model, register, schemes
from eady.model.schemes import scheme_class

HEAD = "from eady.model import register\nfrom eady.model.schemes import *\n"
SCALED = """
{imports}
@register("mine")
class Mine(TriA):
    factor = {factor}

    def coriolis(self, u):
        return super().coriolis(u) * self.factor
"""


@pytest.fixture(autouse=True)
def forgetting_plugins(monkeypatch):
    grids = dict(GRIDS)
    with monkeypatch.context() as patch:
        patch.setattr(plugins, "_plugins", {})
        patch.setattr(plugins._program, "entries", {})
        patch.setattr(sys, "path", [*sys.path])
        patch.setattr(sys, "dont_write_bytecode", False)
        yield
    GRIDS.clear()
    GRIDS.update(grids)
    for name in [name for name in sys.modules if name.startswith("beside")]:
        del sys.modules[name]


def write(name, text):
    """Always with the same time stamp, as when two edits fall within a second."""
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)
    os.utime(name, (1e9, 1e9))


def scaled(factor, imports="", name="mine.py"):
    write(name, HEAD + SCALED.format(factor=factor, imports=imports))


def mine(plugin="mine.py", **keys):
    return make_case(plugin=plugin, **{"grid": "mine", "layers": 4} | keys)


def class_of(case):
    return scheme_class(case.scheme.variant, case.scheme.plugin)


def test_an_edit_counts_within_one_process():
    scaled("1.0")
    case = mine()
    before = analyze(case, wavevectors=[4e-5, 0])
    assert class_of(mine()) is class_of(case)
    scaled("0.5")
    after = analyze(case, wavevectors=[4e-5, 0])
    assert after["growth_rate"].item() != pytest.approx(before["growth_rate"].item(), rel=0.01)
    assert after.attrs["plugin_checksum"] != before.attrs["plugin_checksum"]
    assert analyze(mine(), wavevectors=[4e-5, 0]).identical(after)


def test_one_command_keeps_to_one_version():
    scaled(1)
    with plugins.as_loaded():
        case = mine()
        scaled("half saved")
        assert class_of(case).factor == 1
    with pytest.raises(InputError, match=r"mine\.py.*SyntaxError"):
        class_of(case)
    scaled(2)
    assert class_of(case).factor == 2


@pytest.mark.parametrize("path", ["", "import sys, os; sys.path.insert(0, os.path.dirname(__file__))\n"])
def test_an_edit_to_a_module_beside_it_counts(path):
    scaled("FACTOR", f"{path}from beside import FACTOR")
    write("beside.py", "from beside_package.outer import FACTOR")
    write("beside_package/__init__.py", "")
    write("beside_package/outer.py", "from . import inner\nFACTOR = inner.FACTOR")
    for factor in (1, 2):
        write("beside_package/inner.py", f"FACTOR = {factor}")
        assert class_of(mine()).factor == factor


def test_a_name_that_was_edited_away_is_gone():
    scaled(1)
    case = mine()
    write("mine.py", HEAD + "register('renamed')(QuadA)")
    for use in (lambda: class_of(case), mine):
        with pytest.raises(InputError, match="not registered"):
            use()
    write("mine.py", HEAD + "register('mine')(QuadA)")
    assert mine().scheme.corners == 4


def test_two_plugins_may_use_the_same_names():
    cases = []
    for factor in (1, 2):
        scaled("beside.FACTOR", "import beside", f"{factor}/mine.py")
        write(f"{factor}/beside.py", f"FACTOR = {factor}")
        cases.append(mine(f"{factor}/mine.py"))
    assert [class_of(case).factor for case in cases] == [1, 2]


def test_a_scheme_from_an_installed_package_outlives_an_edit():
    scaled(3, name="installed/beside_nothing.py")
    sys.path.append(str(Path("installed").resolve()))
    for comment in "ab":
        write("mine.py", f"import beside_nothing  # {comment}")
        assert class_of(mine()).factor == 3


def test_a_worker_computes_what_the_key_stands_for():
    scaled("1.0")
    old = SpectrumJob(mine().settings(), "fourier", "baroclinic", 4)
    key, before = old.key, compute(old)
    scaled("0.5")
    new = SpectrumJob(old.settings, "fourier", "baroclinic", 4)
    assert new.key != old.key == key
    assert "as it was when the work began" in compute(old)
    assert not compute(new).equals(before)
    scaled("0.5", name="moved/mine.py")
    assert SpectrumJob(mine("moved/mine.py").settings(), "fourier", "baroclinic", 4).key == new.key


@pytest.mark.parametrize(
    ("grid", "momentum", "base"),
    [("hex-c", "mpas-vertex", "HexC"), ("quad-c", "EEN", "QuadC"), ("quad-c", "een-corrected", "QuadC")],
)
def test_a_plugin_keeps_a_name_that_has_become_built_in(grid, momentum, base):
    """The plugin's scheme is the grid's default one, which the built-in scheme of its name is not."""
    write("mine.py", HEAD + f"@register({grid!r}, {momentum!r})\nclass Mine({base}): pass")
    users = mine(grid=grid, momentum=momentum)
    cases = users, make_case(grid=grid, layers=4), make_case(grid=grid, momentum=momentum, layers=4)
    probed, default, built_in = (analyze(case, wavevectors=[[4e-5, 3e-5], [2e-4, 1e-4]]) for case in cases)
    assert (probed.attrs["symbols"], built_in.attrs["symbols"]) == ("probed", "closed form")
    assert in_units(probed) == pytest.approx(in_units(default), abs=1e-9)
    assert in_units(probed) != pytest.approx(in_units(built_in), abs=1e-6)
    assert type(Model(users.updated({"mesh.nx": 4, "mesh.ny": 4})).scheme).__name__ == "Mine"


@pytest.mark.parametrize("names", [("hex-c", "mpas"), ("tri-b", "FDV"), ("ideal",), ("continuous",)])
def test_other_built_in_names_are_refused(names):
    with pytest.raises(InputError, match="built in"):
        register(*names)(schemes.HexC)


@pytest.mark.parametrize(("grid", "momentum"), [("mine", "standard"), ("tri-b", "mine")])
@pytest.mark.parametrize(
    ("body", "offered"),
    [
        ("pass", True),
        ("def edge_value(self, b): ...", False),
        ("def scalar_advection(self, flow, b): ...", False),
        ("orders = (2, 4)", False),
        ("orders = (2, 3)\n    def edge_value(self, b): ...", True),
    ],
)
def test_order_three_is_offered_only_to_a_class_that_has_it(grid, momentum, body, offered):
    classes = f"class Base(TriBFdv):\n    {body}\n@register({grid!r}, {momentum!r})\nclass Mine(Base): pass"
    write("mine.py", HEAD + classes)
    case = mine(grid=grid, momentum=momentum)
    if offered:
        assert class_of(case.updated({"scheme.buoyancy_order": 3})).__name__ == "Mine"
        return
    with pytest.raises(InputError, match=r"buoyancy_order = 3.*2 or 4"):
        mine(grid=grid, momentum=momentum, buoyancy_order=3)
    with pytest.raises(InputError, match=r"buoyancy_order = 3.*2 or 4"):
        class_of(case.updated({"scheme.buoyancy_order": 3}))


@pytest.mark.parametrize(
    ("base", "keys"),
    [("TriBFdv", {"backscatter"}), ("TriA", set()), ("QuadB", set())]
    + [(base, {"divergence_factor"}) for base in ("HexC", "TriC", "QuadC")],
)
def test_a_new_grid_has_the_friction_of_its_base(base, keys):
    write("mine.py", HEAD + f"@register('mine')\nclass Mine({base}): pass")
    for key in ("backscatter", "divergence_factor"):
        given = {"viscosity": 0.01, "harmonic_viscosity": 1, key: 0.5}
        if key in keys:
            assert getattr(mine(**given).scheme, key) == 0.5
        else:
            with pytest.raises(InputError, match="no effect"):
                mine(**given)
