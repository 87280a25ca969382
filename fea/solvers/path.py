"""Follows a path of equilibrium by arc length, and finds its critical points.

Load and displacement control walk the same way, and only land on given values. So they meet a limit point
as a place where the path turns back, and never as an iteration that fails or leaps to another branch.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, NamedTuple

import numpy as np

from fea.arrays import Floats
from fea.solvers.path_newton import Point, S, balance

_LARGEST_TURN = 0.3  # of any part of the structure in one step, in radians
_LARGEST_SWERVE = 0.25  # between a step and the path's direction at either end of it, in radians
# Lengths of steps, as shares of the distance from the origin.
_PINPOINT, _SHORTEST, _SAME_POINT, _SHORT = 5e-8, 1e-10, 1e-5, 1e-3
PINPOINTED = 12  # after so many critical points, changes of inertia are placed only to within a step
_TRIES = 3_000  # between two goals


class PathEnds(Exception):
    """`cause` is turns-back, unmoved, invalid, stuck or endless."""

    def __init__(self, cause: str) -> None:
        super().__init__(cause)
        self.cause = cause


class Signs(NamedTuple):
    negatives: int  # eigenvalues of the tangent
    load_rises: bool
    advances: bool  # toward the goal


@dataclass(frozen=True)
class Critical(Generic[S]):
    state: S
    before: Signs
    after: Signs

    @property
    def is_limit(self) -> bool:
        return self.before.load_rises != self.after.load_rises

    @property
    def is_bifurcation(self) -> bool:
        return abs(self.after.negatives - self.before.negatives) > self.is_limit


class Path(Generic[S]):
    """`gauge` · unknowns is the quantity that goals are set for; it starts at 0, and they are positive.

    `weights` make the displacements comparable, and `least_motion` is the weighted displacement per unit load
    factor under which all is round-off. With `may_turn`, the gauge may fall on its way to a goal.
    """

    def __init__(self, start: Point[S], weights: Floats, least_motion: float, gauge: Floats, may_turn: bool) -> None:
        self.point, self.gauge, self._may_turn = start, gauge, may_turn
        self.critical: list[Critical[S]] = []
        self.refused: S | None = None  # the last state that was not valid
        self.taken = self.cuts = self.iterations = 0
        self.least_motion = least_motion or 1.0
        self.weights = np.append(weights, max(float(np.linalg.norm(weights * start.rate[:-1])), self.least_motion))
        self._farthest = np.zeros(2)  # in displacement, and in load factor
        self._heading = start.rate * (np.sign(gauge @ start.rate) or 1.0)
        self._length = np.inf  # of the next step
        self._bracket = np.inf  # the distance within which a critical point is known to lie

    def advance(self, goal: float) -> Iterator[Point[S]]:
        """Each point on the way to where the gauge reads `goal`."""
        must_land = False
        for _ in range(_TRIES):
            here = self.point
            heading = self._heading / self._size(self._heading)
            speed, left = self.gauge @ heading, goal - self.gauge @ here.state.unknowns
            if not self._may_turn and not speed > 1e-10 * np.linalg.norm(self.gauge / self.weights) * (not self.taken):
                raise PathEnds("turns-back" if self.taken else "unmoved")
            reach = self._size(here.state.unknowns)
            length = min(self._length, _LARGEST_TURN / max(here.state.turn(heading), 1e-30))
            length = min(length, max(self._bracket / 2, 0.9 * _PINPOINT * reach))
            lands = speed > 0 and (must_land or left <= 1.05 * length * speed)
            length, must_land = left / speed if lands else length, False
            if not lands and length < _SHORTEST * (reach or self.weights[-1] * 1e-10):
                raise PathEnds("stuck" if self.refused is None else "invalid")
            there = self._step(length * heading, self.gauge if lands else heading * self.weights**2)
            if there is None:
                self._cut(length)
                continue
            if not lands and self.gauge @ there.state.unknowns >= goal:
                must_land = speed > 0 and left <= 2 * length * speed
                self._length = length if must_land else length / 2
                continue
            onward = there.rate * np.sign(there.rate @ (heading * self.weights**2))
            before, after = self._signs(here, heading), self._signs(there, onward)
            swerve = self._swerve(there.state.unknowns - here.state.unknowns, heading, onward)
            is_pinpointed = length <= _PINPOINT * reach
            if before != after and not is_pinpointed and (len(self.critical) < PINPOINTED or before[1:] != after[1:]):
                self._bracket = length
            elif (swerve > _LARGEST_SWERVE and not is_pinpointed) or (before == after and length > _SHORT * reach and self._may_leap(length * heading)):
                self._cut(length)
            else:
                self._accept(there, onward, length, swerve)
                if before != after:
                    self._note(Critical(there.state, before, after))
                yield there
                if lands:
                    return
        raise PathEnds("endless")

    def _step(self, step: Floats, held: Floats) -> Point[S] | None:
        there = balance(self.point, step, held, self.weights)
        if there is None:
            return None
        self.iterations += len(there.corrections)
        if not there.state.is_valid:
            self.refused = there.state
            return None
        return there

    def _may_leap(self, step: Floats) -> bool:
        """Whether the step's forces would buckle the shape it starts from: it may then span a whole snap."""
        try:
            ahead = Point(self.point.state.stressed(step), self.point.is_symmetric)
            return ahead.solver.negatives > self.point.solver.negatives
        except np.linalg.LinAlgError:
            return True

    def _cut(self, length: float) -> None:
        self.cuts += 1
        self._length = length / 2

    def _accept(self, there: Point[S], onward: Floats, length: float, swerve: float) -> None:
        self.point, self._heading = there, onward
        self.taken += 1
        if self._bracket == np.inf:
            growth = min(2.0, 0.7 * _LARGEST_SWERVE / max(swerve, 1e-3))
            self._length = max(self._length, growth * length) if growth == 2 else growth * length
        self._bracket = self._bracket - length if self._bracket > length else np.inf
        # The load factor and the displacements count alike, each by the most it has reached.
        unknowns = there.state.unknowns
        self._farthest = np.maximum(self._farthest, (np.linalg.norm((self.weights * unknowns)[:-1]), abs(unknowns[-1])))
        self.weights[-1] = max(self._farthest[0] / self._farthest[1], self.least_motion)

    def _note(self, found: Critical[S]) -> None:
        """Round-off can make a sign flicker, or part two equal roots: such points are one."""
        self._bracket = np.inf
        unknowns = found.state.unknowns
        if self.critical and self._size(unknowns - self.critical[-1].state.unknowns) < _SAME_POINT * self._size(
            unknowns
        ):
            found = Critical(found.state, self.critical.pop().before, found.after)
        if found.before != found.after:
            self.critical.append(found)

    def _signs(self, point: Point[S], heading: Floats) -> Signs:
        return Signs(point.solver.negatives, bool(heading[-1] > 0), self._may_turn or bool(self.gauge @ heading > 0))

    def _swerve(self, chord: Floats, *headings: Floats) -> float:
        return max(self._size(chord / self._size(chord) - each / self._size(each)) for each in headings)

    def _size(self, unknowns: Floats) -> float:
        return float(np.linalg.norm(self.weights * unknowns))


def evenly_spaced(states: list[S], weights: Floats, count: int, is_symmetric: bool) -> Iterator[Point[S]]:
    """Points that part a path, known at these states, into `count` arcs of equal length."""
    chords = np.diff([state.unknowns for state in states], axis=0)
    distance = np.append(0.0, np.cumsum(np.linalg.norm(chords * weights, axis=1)))
    for wanted in distance[-1] * np.arange(1, count) / count:
        k = int(np.searchsorted(distance, wanted)) - 1
        step = chords[k] * (wanted - distance[k]) / (distance[k + 1] - distance[k])
        start = Point(states[k].moved(0 * step), is_symmetric)  # a copy, so that the list gathers no matrices
        yield balance(start, step, chords[k] * weights**2, weights) or start
    yield Point(states[-1], is_symmetric)
