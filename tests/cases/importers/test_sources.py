"""Which model a file or a folder belongs to: real run folders, versions that are too old, and other models."""

import re
import shlex
from pathlib import Path

import pytest
from support import shared

from eady.cases import InputError, import_case, load_case

SPACING = {"mesh.spacing": 6000}


@pytest.mark.parametrize(
    ("name", "text", "model"),
    [
        ("namelist_cfg", "&namdom\n rn_Dt = 600.\n/", "NEMO"),
        ("data", "# comment\n &PARM01\n viscAh=4.E2,\n &", "MITgcm"),
        ("MOM_input", "! comment\nNIGLOBAL = 40\nDT = 300.0", "MOM6"),
    ],
)
def test_other_models_are_named_with_a_case_that_loads(name, text, model):
    Path(name).write_text(text)
    for path in (name, "."):
        with pytest.raises(InputError, match=f"is {model}'s") as refusal:
            import_case(path, SPACING)
    _, _, source, *words = shlex.split(re.search(r"`(.*)`", str(refusal.value))[1])
    assert load_case(source, dict(word.split("=") for word in words[1::2])).scheme.grid == "quad-c"


@pytest.mark.parametrize(
    ("model", "old", "new", "version"),
    [
        ("old-fesom", "gamma0=0.003", "easy_bs_scale=35.", "FESOM 2.0"),
        ("omega", "HorzTracerFluxOrder: 3", "FluxTracerType: Center", "Omega"),
        ("icon", "BiharmonicViscosity_reference = 0.027", "k_veloc_h = 1e12", "ICON-O"),
    ],
)
def test_versions_that_are_too_old_are_named(files, model, old, new, version):
    with pytest.raises(InputError, match=f"{version}.* too old.*nearest case"):
        files(model).replace(old, new).imported()


@pytest.mark.parametrize(
    ("name", "overrides", "expected"),
    [
        ("ocean/icon-channel", SPACING, (180, 16, 6000)),
        ("ocean/icon-channel/NAMELIST_channel_output", SPACING, (180, 16, 6000)),
        ("faults/namelists/icon-dtime/NAMELIST_channel_output", SPACING, (180, 4, 6000)),
        ("ocean/mpas-basin", {}, (1200, 18, 20000)),
        ("ocean/mpas-qu240", {}, (3600, 16, 241400)),
    ],
)
def test_what_the_models_wrote_imports(name, overrides, expected):
    case = import_case(shared(name), overrides).case
    assert (case.run.dt, case.scheme.layers, case.mesh.spacing) == expected
