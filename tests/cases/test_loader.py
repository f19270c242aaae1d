from pathlib import Path

import numpy as np
import pytest
from support import make_case

from eady.cases import InputError, load_case, shipped_cases

CLEAN = (
    '# Maaß\n[physics]\ncoriolis = -1e-4\nflow_shift = 0.5\n[scheme]\ngrid = "tri-b"\nmomentum = "avi"\nlayers = 8\n'
)


def load_bytes(data):
    Path("case.toml").write_bytes(data)
    return load_case("case.toml")


@pytest.mark.parametrize("name", shipped_cases())
def test_a_case_survives_being_written(name):
    case = load_case(name)
    assert load_bytes(case.to_toml().encode()).settings() == case.settings()


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "mac-roman"])
def test_encodings_and_line_ends(encoding, ending):
    assert load_bytes(CLEAN.replace("\n", ending).encode(encoding)) == load_bytes(CLEAN.encode())


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        *(("-1e-4", number) for number in ("-1d-4", "-1.D-4", '"-1e-4"', "' -0.0001 '", "−1e-4", "-.0001 # f")),
        *(('"tri-b"', name) for name in ('"TriB"', "'tri_b'", "tri-b", "“Tri B”")),
        ("[physics]", "[PHYSICS]"),
        ("flow_shift", "Flow-Shift"),
        ('"avi"', '"AVI"'),
        ("= 8", '= "8"'),
        ("= 8", "=\u00a08.0"),
    ],
)
def test_spellings(clean, typed):
    assert load_bytes(CLEAN.replace(clean, typed).encode()) == load_bytes(CLEAN.encode())


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b"[physics]\nrichardsen = 1", "Did you mean 'physics.richardson'"),
        (b"[mesh]\nlayers = 4", "Did you mean 'scheme.layers'"),
        (b"[phisics]\n", "Did you mean 'physics'"),
        (b"[scheme]\ngrid = 'hex-b'", "scheme.grid.*Did you mean 'hex-c'"),
        (b"[scheme]\ngrid = 'hex-c'\nmomentum = 'fdv'", "not a momentum scheme of hex-c"),
        (b"[scheme]\ngrid = 'tri-c'\nbuoyancy_order = 4", "must be 2 on tri-c"),
        (b"[scheme]\nlayers = 2.5", "scheme.layers.*integer"),
        (b"[scheme]\nlayers = true", "scheme.layers.*must be a number"),
        (b"[physics]\ndepth = nan", "physics.depth.*NaN"),
        (b"[physics]\ndepth = inf", "physics.depth"),
        (b"[physics]\ndepth = 4 km", "without units"),
        (b"[physics]\ncoriolis = 0", "needs rotation"),
        (b"[mesh]\nspacing = 12,500", "decimals or thousands"),
        (b"[mesh]\nnx = 4\nNX = 5", "given twice"),
        (b"[mesh]\nfile = 'Maa\xdf.nc'", "Save the file as UTF-8"),
        (b"[mesh\n", "line 1"),
        (b"", "empty"),
        (b"\x89HDF\r\n\x1a\n\0\1\2", "not a text file"),
    ],
)
def test_refusals_name_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        load_bytes(text)


def test_another_grid_brings_its_own_momentum():
    assert make_case("fesom", grid="hex-c").scheme.variant.momentum == "mpas"
    assert make_case(momentum="avi").updated({"scheme.grid": "TriB"}).scheme.momentum == "avi"


def test_paths_are_relative_to_the_case_file(tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study" / "case.toml").write_text("[mesh]\nfile = 'grid.nc'")
    assert Path(load_case("study/case.toml").mesh.file) == tmp_path.resolve() / "study" / "grid.nc"


@pytest.mark.parametrize("coriolis", [-0.7e-4, 1.3e-4])
def test_the_flow_is_in_thermal_wind_balance(coriolis):
    case = make_case(coriolis=coriolis, richardson=3.7)
    shear = np.diff(case.flow) / case.thickness
    assert coriolis * shear == pytest.approx(-case.physics.front, rel=1e-12, abs=0)
    assert (case.physics.buoyancy_frequency / shear) ** 2 == pytest.approx(3.7)
