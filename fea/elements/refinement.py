"""What halving each element would change: the estimate behind `divide=auto` and its warnings.

The shape functions solve the static problem exactly, so the DOFs of a new middle node are not coupled to
the old ones by stiffness. Each element can therefore be asked alone how much energy they would release.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fea.arrays import Floats
from fea.elements.beams import PLANES, Beams, shape_matrices
from fea.elements.stiffness import ARCS, S_CURVES, STRETCH, TORSION, rigidities


class Middle(NamedTuple):
    """The rows of the middle node, in a matrix assembled over an element's two halves."""

    own: Floats  # (n, 6, 6) on the middle node's DOFs
    coupling: Floats  # (n, 6, 12) on the element's, as they move the middle too


def middle_rows(beams: Beams, first: Floats, second: Floats) -> Middle:
    """From the (n, 12, 12) matrices of the halves."""
    own = first[:, 6:, 6:] + second[:, :6, :6]
    ends = np.concatenate([first[:, 6:, :6], second[:, :6, 6:]], axis=2)
    return Middle(own, ends + own @ shape_matrices(beams, np.full(len(beams), 0.5)))


def middle_stiffness(beams: Beams, with_shear: bool = True) -> Floats:
    """(n, 6): the middle node's stiffness, which is diagonal. Infinite where it has no such DOF."""
    halves = beams.halved() if with_shear else replace(beams.halved(), shear_flexibility=0 * beams.EI)
    each = rigidities(halves)
    stiffness = np.empty((len(beams), 6))
    stiffness[:, 0], stiffness[:, 3] = each[:, STRETCH], each[:, TORSION]
    for plane, arc, s_curve in zip(PLANES, ARCS, S_CURVES, strict=True):
        stiffness[:, plane.deflection] = 4 * each[:, s_curve] / halves.length**2
        stiffness[:, plane.rotation] = each[:, arc] + each[:, s_curve]
    return np.where((stiffness > 0) & (beams.EI[:, :1] > 0), 2 * stiffness, np.inf)


def slow_share(beams: Beams) -> Floats:
    """(n, 6): how much of the error in each direction falls as h², and not as h⁴."""
    share = np.ones((len(beams), 6))
    phi = beams.halved().phi
    for k, plane in enumerate(PLANES):
        share[:, plane.deflection] = share[:, plane.rotation] = phi[:, k] / (1 + phi[:, k])
    return share


def slenderness(own: Floats, stiffness: Floats) -> Floats:
    """(n,): the load on an element over that at which it would vibrate or buckle with both ends clamped.

    For a column this is (kL/2π)², and for a vibrating beam (βL/4.73)⁴. It is Gershgorin's bound.
    """
    scaled = own / np.sqrt(stiffness[:, :, None] * stiffness[:, None, :])
    diagonal = np.einsum("nii->ni", scaled)
    return (np.abs(scaled).sum(axis=2) - np.abs(diagonal) + diagonal).max(axis=1)
