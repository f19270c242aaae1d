"""The real models' time steps in the simulation."""

from pathlib import Path

from support import every_step, stepped_case

from eady.analysis.simulation.assembled import AssembledStepper
from eady.model import Model, Stepper, run
from eady.model.stepping.stepper import evolve


@every_step
def test_a_step_on_an_irregular_mesh_is_its_plain_formulas(stepping):
    model = Model(stepped_case(stepping, **({} if stepping == "fesom-2.5" else {"jitter": 0.15})))
    plain = start = evolve(Stepper(model, 500), 0, model.noise(0))
    reference = AssembledStepper(model, 500)
    for _ in range(5):
        plain = reference.step(plain)
    ours = evolve(Stepper(model, 500), 5, start)
    assert abs(ours.columns - plain.columns).max() < 1e-11 * abs(plain.columns).max()


@every_step
def test_a_resumed_run_is_the_unbroken_one_to_the_byte(stepping):
    run(stepped_case(stepping, duration=3.1e5), "whole.nc").close()
    for duration in (1, 1.23456e5, 3.1e5):  # After one step, the history of the steps is not yet complete.
        run(stepped_case(stepping, duration=duration), "pieces.nc", resume=True).close()
    assert Path("whole.nc").read_bytes() == Path("pieces.nc").read_bytes()
