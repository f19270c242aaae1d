"""Take a model's own steps, by replaying the passes of its recipe with the kernel."""

import numpy as np

from ..engine.fields import Variable, variables_read
from ..engine.layer_matrix import LayerMatrix
from ..engine.plan import Plan
from ..engine.program import Program, Shifted, padded_width
from ..engine.tasks import Call
from ..system import Model, State
from .recipe import Pass, Recipe


class Replay:
    """All variables are rows of one array: the state and its history, the step's results, and then the rest.

    The first two blocks change places after each step (double buffering), so nothing is copied back.
    """

    def __init__(self, model: Model, recipe: Recipe) -> None:
        self._model = model
        self._recipe = recipe
        given = [*recipe.state, *recipe.history]
        rest = [variable for one in recipe.passes for variable in one.variables if variable not in recipe.results]
        self._layouts = [_rows([*given, *recipe.results, *rest]), _rows([*recipe.results, *given, *rest])]
        self._work = Shifted.zeros(sum(variable.size for variable in self._layouts[0]), padded_width(model.layers))
        size = sum(variable.size for variable in given)
        self._blocks = [self._work.part(slice(0, size)), self._work.part(slice(size, 2 * size))]
        even, odd = zip(*map(self._calls, recipe.passes), strict=True)
        self._plan = Plan(*([call for calls in passes for call in calls] for passes in (even, odd)))

    def get(self) -> State:
        values, history = np.split(self._blocks[self._plan.turn].get(self._model.layers), [self._model.rows])
        return State(values, np.zeros(self._model.scalars), history)

    def set(self, state: State) -> None:
        self._put(state.columns, state.history)
        if state.history is None:  # Each trial step gets at least one more part of the history right.
            for _ in self._recipe.history:
                self.advance(1)
                self._put(state.columns, self.get().history)

    def advance(self, steps: int) -> None:
        self._plan.run(steps)

    def _put(self, columns: np.ndarray, history: np.ndarray | None) -> None:
        now = self._blocks[self._plan.turn]
        rows = self._model.rows
        now.part(slice(rows)).set(columns)
        now.part(slice(rows, None)).set(np.zeros((1, self._model.layers)) if history is None else history)

    def _calls(self, one: Pass) -> list[list[Call]]:
        """The calls of a pass, for even steps and for odd ones."""
        model = self._model
        read = variables_read(one.stages)
        inputs = [variable for variable in self._layouts[0] if variable in read]
        positions = np.concatenate([model.points(self._recipe.like[variable]) for variable in one.variables])
        program = Program(inputs, one.stages, positions, model.layers, model.shares)
        sums = np.zeros(len(positions) if one.projected else 0)
        both = []
        for layout in self._layouts:
            first = layout[one.variables[0]].start
            out = self._work.part(slice(first, first + len(positions)))
            rows = np.array([row for variable in inputs for row in layout[variable]])
            calls = [program.call(self._work, out.values, sums, rows=rows)]
            if one.projected:  # Whatever reads these columns next subtracts the pressure gradient.
                calls += model.lid.calls(sums, out.shift)
            if one.mixing is not None:
                calls.append(LayerMatrix(one.mixing, len(positions)).call(out))
            both.append(calls)
        return both


def _rows(variables: list[Variable]) -> dict[Variable, range]:
    """Where each variable lies when they are stacked."""
    ends = np.cumsum([variable.size for variable in variables]).tolist()
    return {variable: range(end - variable.size, end) for variable, end in zip(variables, ends, strict=True)}
