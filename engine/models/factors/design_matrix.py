"""Helpers for a design matrix, which has a row for each observation and a column for each coefficient."""

import numpy as np

from engine.arrays import Bools, Floats, Ints

_ZERO_TOLERANCE = 1e-8  # in a correlation matrix, anything smaller is rounding error


def with_intercept(design: Floats) -> Floats:
    """Return the design with a column of ones as its last column."""
    return np.column_stack([design, np.ones(len(design))])


def sum_rows_by_group(group: Ints, rows: Floats, group_count: int) -> Floats:
    """Return a matrix whose row g is the sum of the `rows` that belong to group g."""
    return np.column_stack([np.bincount(group, column, group_count) for column in rows.T]).astype(float)


def aliased_columns(design: Floats) -> tuple[Bools, Bools]:
    """Return two masks over the columns of a centred design: the aliased ones and the redundant ones.

    A column is aliased if it is part of an exact linear dependence, so the data cannot give its coefficient.
    It is redundant if it follows from the columns before it. Without the redundant columns, the design has full rank.
    """
    gram = design.T @ design
    norms = np.sqrt(np.maximum(np.diag(gram), 1e-300))
    correlation = gram / np.outer(norms, norms)

    eigenvalues, eigenvectors = np.linalg.eigh(correlation)
    null_space = eigenvectors[:, eigenvalues < _ZERO_TOLERANCE]
    is_aliased = (null_space**2).sum(axis=1) > _ZERO_TOLERANCE

    # Gaussian elimination: each step takes out of all columns what one column explains.
    unexplained = correlation
    is_redundant = np.zeros(len(correlation), dtype=bool)
    for column in range(len(correlation)):
        pivot = unexplained[column, column]
        if pivot < _ZERO_TOLERANCE:
            is_redundant[column] = True
        else:
            unexplained = unexplained - np.outer(unexplained[column], unexplained[column]) / pivot
    return is_aliased, is_redundant
