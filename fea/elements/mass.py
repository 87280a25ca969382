"""Mass matrices."""

from __future__ import annotations

import numpy as np

from fea.arrays import Floats
from fea.elements.beams import (
    AXIAL,
    PLANES,
    TWIST,
    Beams,
    add_block,
    deflection_shapes,
    power_integrals,
    rotation_shapes,
)

_LINEAR = np.array([[2.0, 1.0], [1.0, 2.0]]) / 6


def consistent_mass(beams: Beams, rotary: bool) -> Floats:
    """(n, 12, 12). The section's inertia in twist always counts; in bending, only if `rotary`."""
    matrices = np.zeros((len(beams), 12, 12))
    whole = (beams.mass * beams.length)[:, None, None]
    turning = (beams.rotary * beams.length[:, None])[:, :, None, None]
    add_block(matrices, AXIAL, whole * _LINEAR)
    add_block(matrices, TWIST, turning.sum(axis=1) * _LINEAR)
    for k, plane in enumerate(PLANES):
        block = whole * _squared(deflection_shapes(beams, k))
        if rotary:
            block += turning[:, k] * _squared(rotation_shapes(beams, k))
        add_block(matrices, plane.dofs, block)
    return matrices


def lumped_rotary_inertia(beams: Beams) -> Floats:
    """(n, 12): the diagonal that puts half of the sections' inertia at each end."""
    about_z, about_y = (beams.rotary * beams.length[:, None] / 2).T
    at_one_end = np.column_stack([np.zeros((len(beams), 3)), about_y + about_z, about_y, about_z])
    return np.tile(at_one_end, 2)


def _squared(shapes: Floats) -> Floats:
    return shapes.transpose(0, 2, 1) @ power_integrals() @ shapes
