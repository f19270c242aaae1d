"""Notices of what is allowed, but seldom meant, and of work that will take long."""

import logging
import re

import numpy as np
import pytest
from support import make_case

from eady.analysis import analyze, calibrate, simulate
from eady.cases.doubts import question_domain, question_units
from eady.model import Model, run
from eady.model.stepping import choice

TINY = {"nx": 4, "ny": 4, "layers": 2}


@pytest.fixture(autouse=True)
def all_notices(caplog):
    caplog.set_level(logging.INFO, "eady")


class Noticed(Exception):
    """Ends the work at its first report of progress."""


def stop(*_):
    raise Noticed


def start_run(case):
    run(case.updated({"run.duration": 1}), "run.nc").close()


def start_simulation(case):
    with pytest.raises(Noticed):
        simulate(case, progress=stop)


def start_calibration(case):
    with pytest.raises(Noticed):
        calibrate(case, progress=stop)


@pytest.mark.parametrize("name", ["viscosity", "diffusivity"])
def test_a_coefficient_given_as_a_speed_is_questioned(name, caplog):
    question_units(make_case(**{name: 1}))
    assert not caplog.records
    question_units(make_case(**{name: 1000}))
    assert f"Did you mean 1000 m²/s? That is scheme.harmonic_{name}." in caplog.text
    assert [record.levelname for record in caplog.records] == ["WARNING"]


@pytest.mark.parametrize("work", [analyze, start_run, start_calibration])
def test_each_route_asks_about_the_units(work, caplog):
    work(make_case(viscosity=2, **TINY))
    assert "scheme.harmonic_viscosity" in caplog.text


@pytest.mark.parametrize(("richardson", "coriolis"), [(100, -1e-4), (1.5, 1.3e-4)])
def test_a_domain_is_questioned_if_the_fastest_true_wave_does_not_fit(richardson, coriolis, caplog):
    case = make_case(grid="ideal", layers=12, richardson=richardson, coriolis=coriolis, depth=2900)
    lengths = np.geomspace(60e3, 160e3, 50)
    fastest = lengths[analyze(case, wavevectors=np.outer(2 * np.pi / lengths, [1, 0]))["growth_rate"].values.argmax()]
    # The sides of this parallelogram are long, but it is only 1 wide.
    slanted = np.array([[0.5, 0], [3, 1]])
    question_domain(case, 0.9 * fastest * slanted)
    assert not caplog.records
    question_domain(case, 0.7 * fastest * slanted)
    holds, needs = (1000 * float(number) for number in re.findall(r"([\d.]+) km", caplog.text))
    assert (holds, needs) == (pytest.approx(0.7 * fastest, rel=0.01), pytest.approx(fastest, rel=0.05))


def test_without_shear_any_domain_will_do(caplog, tmp_path):
    (tmp_path / "calm.csv").write_text("depth,N2,u\n0,2e-6,0\n4000,1e-6,0\n")
    question_domain(make_case(profile="calm.csv"), np.eye(2))
    assert not caplog.records


@pytest.mark.parametrize("work", [start_run, start_simulation])
def test_stepping_asks_about_the_domain(work, caplog):
    work(make_case(**TINY))
    assert "too small" in caplog.text


def test_only_long_work_is_announced(caplog):
    model = Model(make_case(**TINY))
    choice.announce_steps(model, 1000, 250, "Running")
    assert not caplog.records
    choice.announce_steps(model, 1_234_567, 250, "Running")
    assert caplog.messages == ["Running 1,234,567 steps of 250 s."]


def test_the_announced_steps_are_those_that_are_left(caplog, monkeypatch):
    monkeypatch.setattr(choice, "_LONG_WORK", 0)
    case = make_case(dt=500, spacing=50000, **TINY)
    for duration in (5000, 8500):
        run(case.updated({"run.duration": duration}), "run.nc", resume=True).close()
    assert caplog.messages == ["Running 10 steps of 500 s.", "Running 7 steps of 500 s."]

    start_simulation(case.updated({"run.duration": 4e7}))
    steps, dt = re.fullmatch(r"Simulating ([\d,]+) steps of (\d+) s.", caplog.messages[-1]).groups()
    assert int(steps.replace(",", "")) * float(dt) == pytest.approx(4e7, rel=0.01)
