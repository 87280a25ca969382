"""Supports, releases and constraints, sorted into the kinds that have a symbol."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from fea.arrays import Bools, Floats, Ints, any_in_row, sum_by
from fea.model.directions import DOFS
from fea.model.model import Model
from fea.writers.scene.skeleton import Skeleton


class Support(NamedTuple):
    node: int
    kind: str  # fixed, pinned, roller or other
    ground: Floats  # the direction from the node to what holds it
    held: str


class Joints(NamedTuple):
    """Member ends that are not rigidly joined."""

    member: Ints
    points: Floats
    is_spring: Bools  # if not, a release
    dofs: list[str]


def dof_names(flags: Bools) -> str:
    return " ".join(DOFS[k] for k in np.flatnonzero(flags))


def held_everywhere(model: Model) -> Bools:
    """The DOFs held at every node to keep a space model in one plane. A symbol at each node would hide the rest."""
    common = model.supports.held.all(axis=0) & model.has_direction
    if model.is_plane or len(model.nodes) < 3:
        return np.zeros(6, bool)
    return common & np.append(np.ptp(model.nodes.xyz, axis=0) == 0, [True] * 3)


def supports(skeleton: Skeleton) -> list[Support]:
    model = skeleton.model
    held, active = model.supports.held & model.has_direction, model.has_direction & ~held_everywhere(model)
    shown = any_in_row(held & active)
    shown[model.storeys.floors] = False
    ends = model.members.ends
    outward = sum_by(ends.T.ravel(), np.vstack([-skeleton.axes[:, 0], skeleton.axes[:, 0]]), len(held))
    found = []
    for node in np.flatnonzero(shown).tolist():
        own, away = held[node] & active, outward[node]
        axes = Rotation.from_euler("ZYX", model.supports.angles[node].copy()).as_matrix().T
        kind, ground = "other", -axes[model.up]
        if (own == active).all():
            kind = "fixed"
            if np.linalg.norm(away) > 1e-6:
                ground = axes[np.argmax(np.abs(axes @ away) * (1 + skeleton.up))]
                ground = ground * np.sign(ground @ away)
        elif not own[3:].any() and (own[:3] == active[:3]).all():
            kind = "pinned"
            ground = -ground if away @ ground < -0.9 else ground
        elif not own[3:].any() and own.sum() == 1:
            kind, axis = "roller", int(own.argmax())
            ground = axes[axis] * (1 if axes[axis] @ away > (0.9 if axis == model.up else 0) else -1)
        turned = " (turned)" if model.supports.angles[node].any() else ""
        found.append(Support(node, kind, ground, dof_names(own) + turned))
    return found


def joints(skeleton: Skeleton) -> Joints:
    """Each stands a little inside its member, so that it is plain which member it frees."""
    model = skeleton.model
    members = model.members
    springs = members.end_springs.reshape(-1, 2, 6)
    loose = np.isfinite(springs) & model.has_direction & ~members.is_truss[:, None, None]
    member, end = np.nonzero(loose.any(axis=2))
    length = members.length[member]
    inset = np.maximum(members.rigid[member, end], np.minimum(0.16 * skeleton.unit, 0.2 * length)) / length
    is_spring = any_in_row((loose & (springs > 0))[member, end])
    points = skeleton.along(member, np.where(end, 1 - inset, inset))
    return Joints(member, points, is_spring, [dof_names(flags) for flags in loose[member, end]])


def rigid_zones(skeleton: Skeleton) -> Floats:
    """(k, 2, 3) lines."""
    members = skeleton.model.members
    member, end = np.nonzero(members.rigid)
    share = members.rigid[member, end] / members.length[member]
    return np.stack(
        [skeleton.along(member, end.astype(float)), skeleton.along(member, np.where(end, 1 - share, share))], 1
    )


def ties(model: Model) -> Floats:
    """(k, 2, 3) lines from each master to the nodes that follow it."""
    return model.nodes.xyz[np.column_stack([model.ties.master, model.ties.slave])]
