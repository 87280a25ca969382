"""Supports and constraints."""

from __future__ import annotations

import numpy as np

from fea.arrays import Ints
from fea.model.build.names import UNKNOWN
from fea.model.build.scope import Scope, out_of_plane
from fea.model.directions import DOFS
from fea.model.draft import Row
from fea.model.structure import Nodes, Supports, Ties
from fea.text.words import did_you_mean, listed


def build_supports(scope: Scope, storey_rows: list[Row]) -> Supports:
    """Rows for one node add up, and must agree on its axes."""
    held = np.zeros((len(scope.nodes), 6), dtype=bool)
    angles = np.zeros((len(scope.nodes), 3))
    first_rows: dict[int, Row] = {}
    for row in storey_rows + scope.draft.rows["SUPPORTS"]:
        directions = _held_directions(scope, row)
        turn = (*(row["angle"] or ()), 0.0, 0.0, 0.0)[:3]
        if scope.is_plane and any(turn[1:]):
            scope.draft.reject(row, out_of_plane("a turn about Y or X"), "angle")
        nodes = scope.nodes.select(row, "nodes")
        radians = np.radians(turn)
        for node in nodes:
            first = first_rows.setdefault(node, row)
            if first is not row and not row.broken and not np.array_equal(angles[node], radians):
                text = f"node {scope.nodes.ids[node]} has a support with other axes at {row.cite(first)}"
                scope.draft.reject(row, text + "; give both rows the same angle")
        angles[nodes] = radians
        held[np.ix_(nodes, directions)] = True
    return Supports(held, angles, first_rows)


def _held_directions(scope: Scope, row: Row) -> list[int]:
    words = [word.casefold() for word in row["held"]]
    held = [k for k, name in enumerate(DOFS) if row[name]]
    names = [DOFS[k] for k in scope.directions]
    if any(word[:1] in "0123456789+-." for word in words):
        if len(words) != len(names) or not set(words) <= {"0", "1"}:
            text = f"a support takes {len(names)} flags, 0 or 1, for {' '.join(names)}; or words alone"
            scope.draft.reject(row, text, "held")
            return held
        return held + [k for k, word in zip(scope.directions, words, strict=True) if word == "1"]
    for word in words:
        if word in ("fixed", "pinned"):
            held += [k for k in scope.directions if word == "fixed" or k < 3]
        elif word not in DOFS:
            hint = did_you_mean(word, ["fixed", "pinned", *names])
            scope.draft.reject(row, f"unknown support '{word}'{hint}", "held", word)
        elif (dof := scope.dof(row, "held", word)) is not None:
            held.append(dof)
    if not words and not row.broken and not any(name in row for name in DOFS):
        scope.draft.reject(row, "say what is held: fixed, pinned, DOF names, or a 0/1 flag for each DOF")
    return held


def build_ties(scope: Scope, nodes: Nodes) -> Ties:
    entries: list[tuple[int, int, Row]] = []
    masks: list[list[bool]] = []
    owner = np.full((len(nodes), 6), UNKNOWN)  # the entry that ties each DOF
    for row in scope.draft.rows["CONSTRAINTS"]:
        master = scope.nodes.find(row, "master")
        slaves = [node for node in scope.nodes.select(row, "nodes") if node != master]
        directions = _tied_directions(scope, row)
        if row.broken:
            continue
        if not slaves:
            scope.draft.reject(row, f"this ties node {row['master']} to no other node", "nodes")
        elif row.kind.word == "diaphragm":
            _check_level(scope, row, nodes, master, slaves)
        for slave in slaves:
            free = [k for k in directions if _may_tie(scope, row, master, slave, k, owner, entries)]
            owner[slave, free] = len(entries)
            entries.append((master, slave, row))
            masks.append([k in free for k in range(6)])
    ties = Ties(
        master=np.array([entry[0] for entry in entries], dtype=np.intp),
        slave=np.array([entry[1] for entry in entries], dtype=np.intp),
        dofs=np.array(masks, dtype=bool).reshape(-1, 6),
        has_lever=np.array([entry[2].kind.word != "equal" for entry in entries], dtype=bool),
        rows=[entry[2] for entry in entries],
    )
    _check_loops(scope, ties, owner)
    return ties


def _tied_directions(scope: Scope, row: Row) -> list[int]:
    if row.kind.word == "rigid":
        return list(scope.directions)
    if row.kind.word == "diaphragm":
        return [0] if scope.is_plane else [*(k for k in range(3) if k != scope.up), 3 + scope.up]
    found = (scope.dof(row, "dofs", name) for name in row["dofs"] or ())
    return [k for k in found if k is not None]


def _may_tie(
    scope: Scope, row: Row, master: int, slave: int, dof: int, owner: Ints, entries: list[tuple[int, int, Row]]
) -> bool:
    if owner[slave, dof] == UNKNOWN:
        return True
    other_master, _, other = entries[owner[slave, dof]]
    if (other_master != master or other.kind is not row.kind) and not row.broken:
        ids = scope.nodes.ids
        text = (
            f"{DOFS[dof]} of node {ids[slave]} cannot follow node {ids[master]} by {row.cite(row)}: "
            f"{row.cite(other)} already ties it to node {ids[other_master]}"
        )
        scope.draft.reject(row, text, "nodes")
    return False


def _check_level(scope: Scope, row: Row, nodes: Nodes, master: int, slaves: list[int]) -> None:
    offset = nodes.xyz[slaves] - nodes.xyz[master]
    off_level = np.abs(offset[:, scope.up]) > 1e-3 * np.abs(offset).max()
    if off_level.any():
        ids = listed([nodes.ids[node] for node in np.array(slaves)[off_level]])
        text = f"this diaphragm is not level: node {row['master']} lies at another height than {ids}"
        scope.draft.warn(text + ", so it carries a moment that no member feels", row.at("nodes"))


def _check_loops(scope: Scope, ties: Ties, owner: Ints) -> None:
    if not len(ties.master):
        return
    node, dof = np.indices(owner.shape)
    leader = np.where(owner == UNKNOWN, node, ties.master[owner])
    for _ in range(len(owner).bit_length()):
        leader = leader[leader, dof]
    looped = np.argwhere(owner[leader, dof] != UNKNOWN)
    if len(looped):
        direction = looped[0, 1]
        start = leader[looped[0, 0], direction]
        loop = [owner[start, direction]]
        while ties.master[loop[-1]] != start:
            loop.append(owner[ties.master[loop[-1]], direction])
        rows = [ties.rows[entry] for entry in sorted(loop)]
        lines = listed([rows[-1].cite(row) for row in rows])
        text = f"the constraints at {lines} make {DOFS[direction]} of node {scope.nodes.ids[start]} follow itself"
        scope.draft.reject(rows[-1], text)
