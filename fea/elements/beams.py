"""The properties of prismatic elements, and their exact static shape functions."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from fea.arrays import Floats, Ints


class Plane(NamedTuple):
    """A plane of bending. The slope of the deflection is `sign` times the rotation."""

    deflection: int
    rotation: int
    sign: float

    @property
    def dofs(self) -> Ints:
        return np.array([self.deflection, self.rotation, 6 + self.deflection, 6 + self.rotation])

    @property
    def signs(self) -> Floats:
        return np.array([1.0, self.sign, 1.0, self.sign])


PLANES = (Plane(1, 5, 1.0), Plane(2, 4, -1.0))  # x-y, resisted by Iz; x-z, resisted by Iy
AXIAL, TWIST = np.array([0, 6]), np.array([3, 9])


@dataclass(frozen=True)
class Beams:
    """Arrays of n values; those of shape (n, 2) have a column for each of PLANES."""

    length: Floats
    EA: Floats
    GJ: Floats
    EI: Floats  # (n, 2); 0 where the element stays straight: a truss, or a rigid zone
    shear_flexibility: Floats  # (n, 2) 1/(G·As), or 0
    mass: Floats  # per length
    rotary: Floats  # (n, 2) rho·I
    gyration: Floats  # (Iy + Iz)/A

    def __len__(self) -> int:
        return len(self.length)

    def take(self, index: Ints) -> Beams:
        return Beams(*(getattr(self, field.name)[index] for field in fields(self)))

    def halved(self) -> Beams:
        return replace(self, length=self.length / 2)

    @property
    def phi(self) -> Floats:
        """(n, 2) shear flexibility over bending flexibility."""
        return 12 * self.EI * self.shear_flexibility / self.length[:, None] ** 2


# Rows are powers of x/L; columns are deflection and slope at i, then at j. Each pair of matrices is
# the part without shear deformation and the part that phi multiplies.
_DEFLECTION = np.array(
    [
        [[1, 0, 0, 0], [0, 1, 0, 0], [-3, -2, 3, -1], [2, 1, -2, 1]],
        [[1, 0, 0, 0], [-1, 0.5, 1, -0.5], [0, -0.5, 0, 0.5], [0, 0, 0, 0]],
    ]
)
_ROTATION = np.array(
    [
        [[0, 1, 0, 0], [-6, -4, 6, -2], [6, 3, -6, 3], [0, 0, 0, 0]],
        [[0, 1, 0, 0], [0, -1, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0]],
    ]
)


def deflection_shapes(beams: Beams, plane: int) -> Floats:
    """(n, 4, 4): the deflection's coefficients in powers of x/L, per unit of each of the plane's DOFs."""
    return _blend(_DEFLECTION, beams, plane)


def rotation_shapes(beams: Beams, plane: int) -> Floats:
    """As `deflection_shapes`, for the rotation of the section."""
    return _blend(_ROTATION, beams, plane) * (PLANES[plane].sign / beams.length)[:, None, None]


def _blend(parts: Floats, beams: Beams, plane: int) -> Floats:
    phi = beams.phi[:, plane, None, None]
    per_dof = PLANES[plane].signs * beams.length[:, None] ** np.array([0, 1, 0, 1])
    return (parts[0] + phi * parts[1]) * (per_dof[:, None, :] / (1 + phi))


def shape_matrices(beams: Beams, station: Floats) -> Floats:
    """(n, 6, 12): the displacement and rotation at x/L = station, per unit of each DOF."""
    shapes = np.zeros((len(beams), 6, 12))
    shapes[:, 0, AXIAL] = shapes[:, 3, TWIST] = np.column_stack([1 - station, station])
    powers = np.vander(station, 4, increasing=True)[:, None, :]
    for k, plane in enumerate(PLANES):
        shapes[:, plane.deflection, plane.dofs] = (powers @ deflection_shapes(beams, k))[:, 0]
        shapes[:, plane.rotation, plane.dofs] = (powers @ rotation_shapes(beams, k))[:, 0]
    return shapes


def power_integrals(weight: int = 0) -> Floats:
    """(4, 4): the integral over 0..1 of ξ^row · ξ^column · ξ^weight."""
    power = np.arange(4)
    return 1 / (power[:, None] + power + weight + 1)


def add_block(matrices: Floats, dofs: Ints, block: Floats) -> None:
    matrices[:, dofs[:, None], dofs] += block
