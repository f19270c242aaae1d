"""The water column as a case's layers hold it, with which their modes are compared.

A measured table has fine structure with instabilities of its own. No model's layers hold those, and they are slow to
solve for. Here the shear and N² are linear between the layers' middles, and constant beyond the outer ones. So N² stays
positive, the Richardson number is nowhere below its least in the layers, and Eady's background stays what it is.
"""

from dataclasses import fields, replace

import numpy as np
from scipy.interpolate import PPoly

from eady.cases import Case
from eady.cases.water.column import Column

from ...variations import with_split_layers


class _LayeredColumn(Column):
    def curves(self) -> tuple[PPoly, PPoly]:
        breaks = np.concatenate([[-self.depth], self.heights, [0.0]])
        velocity = _broken_line(breaks, self.shear_vectors, degree=2).antiderivative()
        velocity.c[-1] += self.thickness @ (self.flow_vectors - velocity(self.heights)) / self.depth
        return velocity, _broken_line(breaks, self.stratification, degree=3)


def _broken_line(breaks: np.ndarray, in_layers: np.ndarray, degree: int) -> PPoly:
    values = np.concatenate([in_layers[:1], in_layers, in_layers[-1:]])
    coefficients = np.zeros((degree + 1, *values[1:].shape))
    coefficients[-1] = values[:-1]
    coefficients[-2] = (np.diff(values.T) / np.diff(breaks)).T
    return PPoly(coefficients, breaks)


def with_layered_profile(case: Case) -> Case:
    """The case, with the curves of its column drawn through its layers. `Case.updated` goes back to the table."""
    if not case.physics.profile:
        return case
    return _with_column(
        case, _LayeredColumn(**{field.name: getattr(case.column, field.name) for field in fields(Column)})
    )


def with_split_profile(case: Case, pieces: int) -> Case:
    """Each layer is cut into equal pieces, which learn nothing more from the table."""
    split = with_split_layers(case, pieces)
    if pieces == 1 or not case.physics.profile:
        return split
    velocity, stratification = with_layered_profile(case).column.curves()
    z = split.column.heights
    column = replace(
        split.column, flow_vectors=velocity(z), shear_vectors=velocity(z, 1), stratification=stratification(z)
    )
    return _with_column(split, column)


def _with_column(case: Case, column: Column) -> Case:
    copy = case.model_copy()
    vars(copy)["column"] = column
    return copy
