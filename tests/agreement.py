"""Ways to say that two sets of results agree."""

import numpy as np
from random_models import DOFS, FORCES

INTERNAL = ("N", "Vy", "Vz", "T", "My", "Mz")


def assert_close(found, expected, tolerance=1e-9, scale=None):
    """To a share of the largest expected value, or of `scale`."""
    expected = np.asarray(expected, dtype=float)
    scale = np.abs(expected).max() if scale is None else scale
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * scale)


def in_six(table):
    """A table's cells in all six directions, with 0 in those that a plane model lacks."""
    names = next(names for names in (DOFS, FORCES, INTERNAL) if names[0] in table.columns)
    return np.column_stack([table[name] if name in table.columns else np.zeros(len(table.cells)) for name in names])


def by_id(table, ids):
    """(ids, rows for each, 6), in the order of these ids."""
    first, cells = next(iter(table.labels.values())), in_six(table)
    return np.array([cells[first == str(each)] for each in ids])
