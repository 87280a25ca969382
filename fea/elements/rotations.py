"""Finite rotations, as unit quaternions with the scalar first.

Vectors and quaternions hold their components along the first axis; matrices are (n, 3, 3).
"""

from __future__ import annotations

from math import factorial
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from fea.arrays import Floats

Numbers: TypeAlias = NDArray[Any]  # real, or complex where the imaginary part carries a derivative

# (1 - cos a)/a² and (a - sin a)/a³ in powers of a², then their derivatives over a.
_SERIES = np.array(
    [
        [(-1) ** k / factorial(2 * k + n) for n in (2, 3)]
        + [(-1) ** (k + 1) * (2 * k + 2) / factorial(2 * k + 2 + n) for n in (2, 3)]
        for k in range(8)
    ]
)


def cross(a: Numbers, b: Numbers) -> Numbers:
    return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])


def dot(a: Numbers, b: Numbers) -> Numbers:
    return (a * b).sum(axis=0)


def quaternion(vector: Floats) -> Floats:
    """From a rotation vector: the axis times the angle."""
    half = np.sqrt(dot(vector, vector)) / 2
    return np.concatenate([np.cos(half)[None], vector * np.sinc(half / np.pi) / 2])


def rotation_vector(rotation: Floats, near: Floats) -> Floats:
    """Of the vectors that give this rotation, which differ by whole turns, the closest to `near`."""
    sine, guess = np.sqrt(dot(rotation[1:], rotation[1:])), np.sqrt(dot(near, near))
    is_whole_turn = (sine < 1e-6) & (guess > np.pi)  # where the rotation no longer tells its axis
    axis = np.where(is_whole_turn, near / np.maximum(guess, np.pi), rotation[1:] / np.where(sine > 0, sine, 1.0))
    angle = 2 * np.arctan2(dot(rotation[1:], axis), rotation[0])
    return axis * (angle + 2 * np.pi * np.round((dot(near, axis) - angle) / (2 * np.pi)))


def compose(second: Numbers, first: Numbers) -> Numbers:
    scalar = second[0] * first[0] - dot(second[1:], first[1:])
    return np.concatenate([scalar[None], second[0] * first[1:] + first[0] * second[1:] + cross(second[1:], first[1:])])


def inverse(rotation: Numbers) -> Numbers:
    return np.concatenate([rotation[:1], -rotation[1:]])


def swept(rotation: Numbers, vector: Numbers) -> Numbers:
    """R·v - v, which keeps its digits however small the rotation is."""
    across = 2 * cross(rotation[1:], vector)
    return rotation[0] * across + cross(rotation[1:], across)


def rotated(rotation: Numbers, vector: Numbers) -> Numbers:
    return vector + swept(rotation, vector)


def skew(vector: Floats) -> Floats:
    """The matrices that cross this vector with another."""
    matrices = np.zeros((vector.shape[1], 3, 3))
    matrices[:, (2, 0, 1), (1, 2, 0)] = vector.T
    matrices[:, (1, 2, 0), (2, 0, 1)] = -vector.T
    return matrices


def rotation_matrix(rotation: Floats) -> Floats:
    across = skew(rotation[1:])
    return np.eye(3) + 2 * rotation[0][:, None, None] * across + 2 * across @ across


def spin_map(vector: Floats) -> Floats:
    """T: a change in the rotation vector to the spin that it makes, about fixed axes."""
    first, second = _coefficients(vector)[:2, :, None, None]
    across = skew(vector)
    return np.eye(3) + first * across + second * across @ across


def spin_map_rate(vector: Floats, moment: Floats) -> Floats:
    """The derivative of Tᵀ·moment by the rotation vector."""
    first, second, first_rate, second_rate = _coefficients(vector)
    across = cross(vector, moment)
    along = second_rate * cross(vector, across) - first_rate * across - 2 * second * moment
    outer = along.T[:, :, None] * vector.T[:, None] + (second * vector).T[:, :, None] * moment.T[:, None]
    return skew(first * moment) + outer + (second * dot(vector, moment))[:, None, None] * np.eye(3)


def _coefficients(vector: Floats) -> Floats:
    square = dot(vector, vector)
    values = polyval(np.minimum(square, 1.0), _SERIES)
    if (is_large := square > 1).any():
        square = square[is_large]
        sinc = np.sinc(np.sqrt(square) / np.pi)
        first, second = (1 - np.cos(np.sqrt(square))) / square, (1 - sinc) / square
        values[:, is_large] = first, second, (sinc - 2 * first) / square, (first - 3 * second) / square
    return values
