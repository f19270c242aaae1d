"""A straight-line program of products and sums of profiles, recorded once and run for each wavevector.

A profile is one complex number for each layer. While recording, a profile is known by its number, and arrays of such
numbers stand for matrices of profiles. Products with `ZERO` are left out, so the program is sparse.

Gain: if each wavevector were traced with arrays of numbers, a `check` of a model would take a third longer.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit

ZERO, ONE, MINUS_ONE = range(3)  # the first profiles
# An instruction is a row (code, target, a, b). SHIFT takes the profile a from the layer that lies b higher.
_MULTIPLY, _MULTIPLY_ADD, _SHIFT = range(3)


@dataclass(frozen=True)
class Program:
    """It works in so many `slots`. The first hold the `constants`, and the next get their values from the inputs."""

    instructions: np.ndarray
    slots: int
    constants: np.ndarray
    sources: np.ndarray  # (profiles, layers): indices into all inputs, laid end to end
    results: np.ndarray

    def __call__(self, inputs: list[np.ndarray]) -> np.ndarray:
        """The results (layers, n), for inputs of the same shapes as in the recording."""
        flat = np.concatenate(inputs, axis=None, dtype=complex)
        return _evaluate(self.instructions, self.slots, self.constants, self.sources, self.results, flat)


class Recorder:
    """`values` (profiles, layers) are those of the inputs with which it records."""

    def __init__(self, layers: int) -> None:
        self.values = np.empty((1024, layers), complex)
        self.values[:3] = [[0], [1], [-1]]
        self._count = 3
        self._constants = [np.arange(3)]
        self._inputs: list[np.ndarray] = []
        self._sources: list[np.ndarray] = []
        self._input_size = 0
        self._instructions: list[np.ndarray] = []

    def constants(self, profiles: Any) -> np.ndarray:
        """The last axis is that of the layers. It may be missing or have length 1."""
        numbers = self._given(np.atleast_1d(profiles))
        self._constants.append(numbers[numbers != ZERO])
        return numbers

    def inputs(self, matrix: np.ndarray) -> np.ndarray:
        """For the next input, a matrix or (layers, rows, columns). Entries that are 0 now must always be."""
        places = self._input_size + np.arange(matrix.size).reshape(-1, *matrix.shape[-2:]).transpose(1, 2, 0)
        numbers = self._given(matrix.ravel()[places - self._input_size])
        self._inputs.append(numbers[numbers != ZERO])
        self._sources.append(places[numbers != ZERO] + np.zeros(self.values.shape[1], int))
        self._input_size += matrix.size
        return numbers

    def dot(self, first: Any, second: Any) -> np.ndarray:
        """Σ first · second over the last axis, after broadcasting."""
        shape = np.broadcast_shapes(np.shape(first), np.shape(second))
        pairs = np.empty((2, *shape), np.intp)
        pairs[0], pairs[1] = first, second
        self._reserve(pairs[0, ..., 0].size)
        numbers, instructions, self._count = _sums_of_products(pairs.reshape(2, -1, shape[-1]), self._count)
        self._carry_out(instructions)
        return numbers.reshape(shape[:-1])

    def shifted(self, number: int, offset: int) -> int:
        """In each layer, the value of the layer that lies `offset` higher. Beyond the ends that is 0."""
        self._reserve(1)
        self._carry_out(np.array([[_SHIFT, self._count, number, offset]], np.intp))
        self._count += 1
        return self._count - 1

    def program(self, results: np.ndarray) -> Program:
        constants = np.concatenate(self._constants)
        given = np.concatenate([constants, *self._inputs])
        instructions, slots, slot_of = _allocate(np.concatenate(self._instructions), given, results, self._count)
        return Program(instructions, slots, self.values[constants], np.concatenate(self._sources), slot_of[results])

    def _given(self, profiles: np.ndarray) -> np.ndarray:
        is_used = profiles.any(axis=-1)
        used = profiles[is_used]
        self._reserve(len(used))
        numbers = np.full(is_used.shape, ZERO, np.intp)
        numbers[is_used] = self._count + np.arange(len(used))
        self.values[self._count : self._count + len(used)] = used
        self._count += len(used)
        return numbers

    def _reserve(self, more: int) -> None:
        if self._count + more > len(self.values):
            old, self.values = self.values, np.empty((4 * (self._count + more), self.values.shape[1]), complex)
            self.values[: self._count] = old[: self._count]

    def _carry_out(self, instructions: np.ndarray) -> None:
        _run(instructions, self.values)
        self._instructions.append(instructions)


@njit(cache=True)
def _sums_of_products(pairs: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, int]:
    """For `pairs` (2, sums, terms) and `count` profiles so far: each sum's number, the instructions, the new count."""
    numbers = np.empty(pairs.shape[1], np.intp)
    instructions = np.empty((pairs.size // 2, 4), np.intp)
    end = 0
    for i in range(len(numbers)):
        start = end
        for j in range(pairs.shape[2]):
            a, b = pairs[0, i, j], pairs[1, i, j]
            if a != ZERO and b != ZERO:
                row = instructions[end]
                row[0], row[1], row[2], row[3] = (
                    _MULTIPLY_ADD if end > start else _MULTIPLY,
                    count,
                    min(a, b),
                    max(a, b),
                )
                end += 1
        if end == start:
            numbers[i] = ZERO
        elif end == start + 1 and instructions[start, 2] == ONE:
            numbers[i] = instructions[start, 3]
            end = start
        else:
            numbers[i] = count
            count += 1
    return numbers, instructions[:end], count


@njit(cache=True)
def _allocate(
    instructions: np.ndarray, given: np.ndarray, results: np.ndarray, count: int
) -> tuple[np.ndarray, int, np.ndarray]:
    """Register allocation, backwards from the `results`: a slot is used again once its profile is no longer needed.

    That keeps the work in cache. Returns the instructions in terms of slots, their number, and each profile's slot.
    """
    slot_of = np.full(count, -1, np.intp)
    for slots, number in enumerate(given):
        slot_of[number] = slots
    slots = len(given)
    for number in results:
        if slot_of[number] < 0:
            slot_of[number] = slots
            slots += 1
    free = np.empty(count, np.intp)
    spare = 0
    first = len(instructions)
    for row in instructions[::-1]:
        if slot_of[row[1]] < 0:  # Nothing needs its result.
            continue
        for column in range(1, 3 if row[0] == _SHIFT else 4):
            if slot_of[row[column]] < 0 and spare:
                spare -= 1
                slot_of[row[column]] = free[spare]
            elif slot_of[row[column]] < 0:
                slot_of[row[column]] = slots
                slots += 1
            row[column] = slot_of[row[column]]
        if row[0] != _MULTIPLY_ADD:
            free[spare] = row[1]
            spare += 1
        first -= 1
        for column in range(4):
            instructions[first, column] = row[column]
    return instructions[first:], slots, slot_of


@njit(cache=True)
def _run(instructions: np.ndarray, values: np.ndarray) -> None:
    layers = values.shape[1]
    for n in range(len(instructions)):
        code, target, a, b = instructions[n, 0], instructions[n, 1], instructions[n, 2], instructions[n, 3]
        if code == _SHIFT:
            for j in range(layers):
                values[target, j] = values[a, j + b] if 0 <= j + b < layers else 0
        elif code == _MULTIPLY:
            for j in range(layers):
                values[target, j] = values[a, j] * values[b, j]
        else:
            for j in range(layers):
                values[target, j] += values[a, j] * values[b, j]


@njit(cache=True)
def _evaluate(
    instructions: np.ndarray,
    slots: int,
    constants: np.ndarray,
    sources: np.ndarray,
    results: np.ndarray,
    inputs: np.ndarray,
) -> np.ndarray:
    values = np.empty((slots, constants.shape[1]), np.complex128)
    for i, j in np.ndindex(constants.shape):
        values[i, j] = constants[i, j]
    for i, j in np.ndindex(sources.shape):
        values[len(constants) + i, j] = inputs[sources[i, j]]
    _run(instructions, values)
    found = np.empty((values.shape[1], len(results)), np.complex128)
    for j, i in np.ndindex(found.shape):
        found[j, i] = values[results[i], j]
    return found
