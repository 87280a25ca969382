"""Elastic stiffness in natural form: K = Bᵀ·diag(k)·B.

An element deforms in six ways that store energy apart from each other: it stretches, it twists,
and in each plane it bends into an arc and into an S. Working with those deformations, and not with K,
keeps a rigid motion free of force however stiff the element is.
"""

from __future__ import annotations

import numpy as np

from fea.arrays import Floats
from fea.elements.beams import AXIAL, PLANES, TWIST, Beams

STRETCH, TORSION = 0, 1
ARCS, S_CURVES = (2, 4), (3, 5)  # for each of PLANES


def deformation_modes(length: Floats) -> Floats:
    """B, (n, 6, 12): each deformation per unit of each DOF."""
    modes = np.zeros((len(length), 6, 12))
    modes[:, STRETCH, AXIAL] = modes[:, TORSION, TWIST] = (-1.0, 1.0)
    for plane, arc, s_curve in zip(PLANES, ARCS, S_CURVES, strict=True):
        modes[:, arc, plane.dofs[1::2]] = (-1.0, 1.0)
        modes[:, s_curve, plane.dofs[1::2]] = 1.0
        modes[:, s_curve, plane.dofs[0::2]] = np.outer(2 * plane.sign / length, (1.0, -1.0))
    return modes


def rigidities(beams: Beams) -> Floats:
    """k, (n, 6): the force that goes with a unit of each deformation."""
    each = np.empty((len(beams), 6))
    each[:, STRETCH], each[:, TORSION] = beams.EA, beams.GJ
    each[:, ARCS], each[:, S_CURVES] = beams.EI, 3 * beams.EI / (1 + beams.phi)
    return each / beams.length[:, None]


def free_deformations(length: Floats, strain: Floats) -> Floats:
    """(n, 6) from the free axial strain and the free curvature in each of PLANES, (n, 3)."""
    deformations = np.zeros((len(length), 6))
    deformations[:, (STRETCH, *ARCS)] = strain * length[:, None]
    return deformations


def elastic_stiffness(beams: Beams) -> Floats:
    """K, (n, 12, 12)."""
    modes = deformation_modes(beams.length)
    return modes.transpose(0, 2, 1) @ (rigidities(beams)[:, :, None] * modes)
