"""Columns of a design that repeat what other columns say."""

import numpy as np

from engine.arrays import Bools, Floats

_NOTHING = 1e-8


def aliased_columns(design: Floats) -> tuple[Bools, Bools]:
    """Of centred columns: those whose coefficient the data cannot give, and those that earlier ones make needless."""
    gram = design.T @ design
    size = np.sqrt(np.maximum(np.diag(gram), 1e-300))
    left = gram / np.outer(size, size)
    values, vectors = np.linalg.eigh(left)
    is_needless = np.zeros(len(left), dtype=bool)
    for column in range(len(left)):
        if left[column, column] < _NOTHING:
            is_needless[column] = True
        else:
            left = left - np.outer(left[column], left[column]) / left[column, column]
    return (vectors[:, values < _NOTHING] ** 2).sum(axis=1) > _NOTHING, is_needless
