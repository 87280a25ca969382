"""Bars and beams that move and turn by any amount, while their strains stay small.

A beam is measured in the frame halfway between its two end sections. Two vectors give its shape there:
`bend`, the rotation from end i to end j, and `wave`, the mean rotation that an S-curve adds between them.
The deformations are those of `stiffness.py`, with all their second-order terms: bowing, the shortening
of a twisted member, and the coupling of bending with twist.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fea.arrays import Floats, Ints
from fea.elements.beams import Beams
from fea.elements.rotations import Numbers, compose, cross, dot, inverse, rotated
from fea.elements.stiffness import rigidities

_STEP = 1e-40  # of the complex-step derivative, which subtracts nothing and so is exact to round-off
_ARCTANGENT = [(-1) ** k / (2 * k + 1) for k in range(10, 0, -1)]  # (atan(t)/t - 1)/t², in falling powers of t²
_ARC = (127 * 1296 / 604800, 31 / 70, 0.7, 1.0)  # (arc/chord - 1)/bow for a circle, in falling powers of the bow
_ARC_RATE = tuple(power * term for power, term in zip((4, 3, 2, 1), _ARC, strict=True))


class Response(NamedTuple):
    """Of n elements with m deformations and k end DOFs: global movements, and spins about global axes."""

    basic_forces: Floats  # (n, m) that the deformations call for
    modes: Floats  # (n, m, k) the rate of each deformation
    end_forces: Floats  # (n, k) under the basic forces that were assumed
    tangent: Floats  # (n, k, k)
    per_factor: Floats  # (n, k) the rate of the end forces with the load factor


def _polynomial(terms: list[float] | tuple[float, ...], at: Numbers) -> Numbers:
    value = terms[0] * at + terms[1]
    for term in terms[2:]:
        value = value * at + term
    return value


def across_axis(vector: Numbers) -> Numbers:
    """vector × local x."""
    return np.array([0 * vector[0], vector[2], -vector[1]])


class Bent:
    """The shape of beams, from the shift of end j past end i and the ends' rotations, in their first axes."""

    def __init__(self, beams: Beams, shift: Numbers, at_i: Numbers, at_j: Numbers) -> None:
        self.beams = beams
        at_j = at_j * np.where(dot(at_i.real, at_j.real) < 0, -1.0, 1.0)
        total = at_i + at_j
        self.frame = total / np.sqrt(dot(total, total))
        self.back = inverse(self.frame)
        half = compose(self.back, at_j)
        self.quarter = half[1:] / half[0]  # the axis of the bend, times the tangent of a quarter of it
        self.square = dot(self.quarter, self.quarter)
        self.excess = _polynomial(_ARCTANGENT, self.square)
        self.bend = bend = 4 * (1 + self.square * self.excess) * self.quarter
        span = np.array([shift[0] + beams.length, shift[1], shift[2]])
        self.chord = np.sqrt(dot(span, span))
        self.lengthening = (2 * beams.length * shift[0] + dot(shift, shift)) / (self.chord + beams.length)
        self.direction = rotated(self.back, span) / self.chord
        twist = bend[0] / 24
        self.tilt = np.array([0 * twist, twist * bend[2] - self.direction[2], self.direction[1] - twist * bend[1]])
        self.unsheared = 1 / (1 + beams.phi.T)  # the share of the tilt that bending makes, in each plane
        self.wave = np.array([self.tilt[0], self.tilt[1] * self.unsheared[1], self.tilt[2] * self.unsheared[0]])
        self.bow = (bend[1] * bend[1] + bend[2] * bend[2]) / 24 + dot(self.wave, self.wave) / 10
        self.slack = self.bow * _polynomial(_ARC, self.bow)

    @cached_property
    def deformations(self) -> Numbers:
        """(6, ..., n)."""
        beams, bend = self.beams, self.bend
        stretch = self.lengthening + self.chord * self.slack + beams.gyration / (2 * beams.length) * bend[0] * bend[0]
        curved = bend + cross(bend, self.wave)
        return np.array([stretch, curved[0], curved[2], -2 * self.tilt[2], curved[1], -2 * self.tilt[1]])

    def end_forces(self, basic: Numbers, loads: Numbers | None) -> Numbers:
        """(12, ..., n), by virtual work, back through each line of the constructor. See `span_loads`."""
        bend, wave, direction, quarter = self.bend, self.wave, self.direction, self.quarter
        normal, moments = basic[0], basic[[1, 4, 2]]
        on_bow = normal * self.chord * _polynomial(_ARC_RATE, self.bow)
        on_bend = moments + cross(wave, moments)
        on_bend[0] += normal * self.beams.gyration / self.beams.length * bend[0]
        on_bend[1:] += on_bow / 12 * bend[1:]
        on_wave = cross(moments, bend) + on_bow / 5 * wave
        on_frame = np.zeros_like(on_bend)
        if loads is not None:
            by_bend, by_wave, couple, bend_couple, wave_couple = (rotated(self.back, each) for each in loads)
            on_bend += across_axis(by_bend) - bend_couple
            on_wave += across_axis(by_wave) - wave_couple
            on_frame -= couple + cross(across_axis(bend), by_bend) + cross(across_axis(wave), by_wave)
        about_y = on_wave[1] * self.unsheared[1] - 2 * basic[5]
        about_z = on_wave[2] * self.unsheared[0] - 2 * basic[3]
        on_bend += np.array([about_y * bend[2] - about_z * bend[1], -about_z * bend[0], about_y * bend[0]]) / 24
        sideways = np.array([0 * about_y, about_z, -about_y])
        force = (normal * (1 + self.slack) - dot(direction, sideways) / self.chord) * direction + sideways / self.chord
        on_frame += cross(sideways, direction)
        widening = (1 + self.excess * (1 + self.square)) * cross(quarter, on_bend)
        apart = on_bend + cross(quarter, on_frame / 2 - widening)
        force, at_i, at_j = (rotated(self.frame, each) for each in (force, on_frame / 2 - apart, on_frame / 2 + apart))
        return np.concatenate([-force, at_i, force, at_j])


def sag_shapes(station: Floats) -> Floats:
    """(2, ...): the offset from the chord over the length, per unit of bend and of wave."""
    hump = station * (1 - station)
    return np.array([-hump / 2, hump * (2 * station - 1)])


def turn_shapes(station: Floats) -> Floats:
    """(2, ...): the section's rotation from the middle frame, per unit of bend and of wave."""
    return np.array([station - 0.5, 6 * station * (1 - station)])


def span_loads(length: Floats, station: Floats, actions: Floats) -> Floats:
    """(k, 5, 3) from (k, 6) loads: forces weighted by the sag shapes, moments, and moments by the turn shapes."""
    weights = np.vstack([length * sag_shapes(station), np.ones(len(station)), turn_shapes(station)]).T
    return weights[:, :, None] * actions.reshape(-1, 2, 3)[:, [0, 0, 1, 1, 1]]


@dataclass(frozen=True, eq=False)
class Frames:
    beams: Beams
    axes: Floats  # (n, 3, 3)
    first_shift: Floats  # (3, n) local, of an initial shape that holds no stress
    first_turns: Floats  # (2, 4, n) and its rotations at ends i and j
    free: Floats  # (n, 6) the deformations that a unit load factor makes without force
    loads: Floats | None  # (5, 3, n) local, as `span_loads` gives them
    dofs: Ints  # those of the twelve that the model has

    @cached_property
    def rigidity(self) -> Floats:
        return rigidities(self.beams)

    @cached_property
    def first_shape(self) -> Bent:
        return Bent(self.beams, self.first_shift, *self.first_turns)

    def local(self, shift: Floats, at_i: Floats, at_j: Floats) -> tuple[Floats, Floats, Floats]:
        """The arguments of `Bent`, from global movements and rotations."""

        def turned(rotation: Floats, first: Floats) -> Floats:
            return compose(np.vstack([rotation[0], np.einsum("nij,jn->in", self.axes, rotation[1:])]), first)

        shift = np.einsum("nij,jn->in", self.axes, shift) + self.first_shift
        return shift, turned(at_i, self.first_turns[0]), turned(at_j, self.first_turns[1])

    def respond(self, shift: Floats, at_i: Floats, at_j: Floats, factor: float, assumed: Floats) -> Response:
        """The tangent's geometric part takes `assumed`, (n, 6), as the basic forces."""
        varied = self.dofs[self.dofs > 2]  # a movement of end i is the opposite of one of end j
        nudge = 1j * _STEP * np.eye(13)[:, np.append(varied, 12), None]
        shift, at_i, at_j = (each[:, None] for each in self.local(shift, at_i, at_j))
        at_i, at_j = (
            compose(np.vstack([1 + 0 * nudge[:1], nudge[k : k + 3] / 2]), q) for k, q in ((3, at_i), (9, at_j))
        )
        bent, factors = Bent(self.beams, shift + nudge[6:9], at_i, at_j), factor + nudge[12]
        strained = bent.deformations - self.first_shape.deformations[:, None] - factors * self.free.T[:, None]
        basic = assumed.T[:, None] + 1j * self.rigidity.T[:, None] * strained.imag
        forces = bent.end_forces(basic, None if self.loads is None else self.loads[:, :, None] * factors)
        turn = self._to_local
        rates, modes = (each.imag.transpose(2, 0, 1) / _STEP for each in (forces[self.dofs], strained))
        moves = np.flatnonzero((varied > 5) & (varied < 9))
        tangent, modes = (
            np.concatenate([-each[:, :, moves], each[:, :, :-1]], axis=2) @ turn for each in (rates, modes)
        )
        return Response(
            self.rigidity * strained[:, -1].real.T,
            modes,
            np.einsum("in,nij->nj", forces[self.dofs, -1].real, turn),
            turn.transpose(0, 2, 1) @ tangent,
            np.einsum("ni,nij->nj", rates[:, :, -1], turn),
        )

    @cached_property
    def _to_local(self) -> Floats:
        same_vector = self.dofs[:, None] // 3 == self.dofs // 3
        return self.axes[:, self.dofs[:, None] % 3, self.dofs % 3] * same_vector


@dataclass(frozen=True, eq=False)
class Bars:
    """Their force is EA times the change in length over the first length."""

    span: Floats  # (3, n) global, before any load
    rigidity: Floats  # (n, 1)
    free: Floats  # (n, 1)
    dofs: Ints  # those of the twelve that the model has and that are movements

    def respond(self, shift: Floats, at_i: Floats, at_j: Floats, factor: float, assumed: Floats) -> Response:
        """As `Frames.respond`; the rotations of the ends have no effect."""
        span = self.span + shift
        chord = np.sqrt(dot(span, span))
        stretch = dot(span + self.span, shift) / (chord + np.sqrt(dot(self.span, self.span)))
        sign = np.where(self.dofs < 6, -1.0, 1.0)
        modes = (span / chord).T[:, self.dofs % 6] * sign
        swinging = assumed / chord[:, None]
        apart = np.outer(sign, sign) * (self.dofs[:, None] % 6 == self.dofs % 6)
        tangent = ((self.rigidity - swinging) * modes)[:, :, None] * modes[:, None] + swinging[:, :, None] * apart
        basic = self.rigidity * (stretch[:, None] - factor * self.free)
        return Response(basic, modes[:, None], assumed * modes, tangent, -self.rigidity * self.free * modes)
