"""Run scripts are read, and never run."""

from pathlib import Path

import pytest
from support import ROOT

from eady.cases import InputError, import_case
from eady.cases.importers import namelist_lines, origin

NAMELIST = (ROOT / "examples/namelists/icon/NAMELIST_ocean").read_text()
BODY = NAMELIST.replace("PT3M", "${step}").replace("= 16\n", "= $levels\n").replace("1:16", "1:${levels}")


def imported(before, after="", body=BODY, start="cat > ${name} << EOF", overrides=None):
    Path("exp.run").write_text(
        f"#!/bin/bash\nname=NAMELIST_$EXP levels=1\nlevels=16\n{before}\n{start}\n{body}EOF\n{after}\n"
    )
    return import_case("exp.run", {"mesh.spacing": 7490} | (overrides or {}), "case.toml", force=True)


@pytest.mark.parametrize(
    "script",
    [
        "step=PT3M",
        "step=PT9M\n  export step='PT3M'   # it's not step=PT1M\n# step=PT2M",
        'minutes=3; step="PT${minutes}M"',
        "step=${step:-PT3M}",
        ': "${step:=PT3M}"',
        "step=PT3M\nstep=${step:-PT9M}",
        'step=PT3M\necho "a\nstep=PT9M"\nwhen=$(touch ran; date)',
        "step=PT3M\nif [ -f restart ]; then\n  step=PT3M\nfi",
        'g=B9\nif [ $g == B4 ]; then step=PT1H\nelif [[ "${g}" = "B9" ]]\nthen\n step=PT3M\nelse step=PT9M; fi',
        "grid=R2B9\ncase $grid in\n R2B4) step=PT1H;;\n R2B8|R2B9)\n  step=PT3M\n  ;;\n *) step=PT9M;;\nesac",
        "step=PT3M\ncat > notes << END\nstep=PT9M\nEND",
        'step=PT3M\ncat > NAMELIST_atm <<END\n&run_nml\n modelTimeStep = "PT10S"\n ${more}\n/\nEND',
        "step=PT3M\ncat > ${name} << EOF\n&a\n n_zlev = 3\n/\nEOF",
    ],
)
def test_plain_variables_are_filled_in(script):
    case = imported(script, after="step=PT7M").case
    assert (case.run.dt, case.scheme.layers) == (180, 16) and not Path("ran").exists()


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("", "gives it no fixed value"),
        ("step=$(touch ran)", r"template variable \$\(touch ran\)"),
        ("step=`touch ran`", "template variable"),
        ("step=PT3M\nif [ -f restart ]; then\n step=PT9M\nfi", "PT3M or PT9M, under conditions"),
        ("step=PT3M\n[ -f restart ] && step=PT9M", "PT3M or PT9M"),
        ("case $HOST in\n a) step=PT3M;;\n *) step=PT9M;;\nesac", "PT3M or PT9M"),
        ("step=a\n" + "step=$step$step\n" * 60, "template variable"),
    ],
)
def test_a_value_that_reading_cannot_tell_is_refused_or_set(script, message, monkeypatch):
    monkeypatch.setenv("step", "PT3M")
    with pytest.raises(InputError, match=f"{message}.*--set run.dt"):
        imported(script)
    assert imported(script, overrides={"run.dt": 60}).case.run.dt == 60 and not Path("ran").exists()


def test_a_quoted_here_document_is_not_expanded():
    with pytest.raises(InputError, match="template variable"):
        imported("step=PT3M", start="cat <<'EOF' >$name")


def test_a_group_may_be_written_in_parts_and_under_conditions():
    def part(text):
        return f"cat >> $name << EOF\n{text}\nEOF\n"

    opened, drag = part("&more"), part("bottom_drag_coeff = 1e-3")
    result = imported("step=PT3M", f"{opened}if [ -d x ]; then\n{drag}fi\n{part('/')}")
    assert result.case.scheme.bottom_drag == 1e-3 and "under a condition" in result.text
    with pytest.raises(InputError, match=r"1e-3, but .* 2e-3"):
        imported("step=PT3M", f"{opened}if [ -d x ]; then\n{drag}else\n{drag.replace('1e', '2e')}fi\n{part('/')}")


def test_remedies_go_into_the_script():
    case = imported("step=PT3M").case
    lines = namelist_lines(origin("case.toml"), case, case.updated({"run.dt": 90}))
    assert lines == ["exp.run &run_nml: modelTimeStep = 'PT90S'"]


def test_e3sms_script_holds_overrides(files):
    Path("run.sh").write_text("cat << EOF >> user_nl_mpassi\n config_dt = 900\nEOF\n")
    run = files("e3sm")
    with pytest.raises(InputError, match="none of its here-documents"):
        run.imported({}, "run.sh")
    with Path("run.sh").open("a") as script:
        script.write("user_nl() {\ncat << EOF >> user_nl_mpaso\n config_dt = '00:02:00'\nEOF\n}\n")
    assert run.imported({}, "run.sh").case.run.dt == 120
