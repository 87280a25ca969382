"""Constraints as a matrix."""

from __future__ import annotations

import numpy as np

from fea.arrays import Bools, Sparse
from fea.assembly.sparse import diagonal, from_triplets, node_dofs
from fea.model.model import Model


def tie_matrix(model: Model) -> tuple[Sparse, Bools]:
    """Every node DOF in terms of the independent ones, and which those are. Chains are followed to their end."""
    ties = model.ties
    independent = np.tile(model.has_direction, len(model.nodes))
    slaves, masters = node_dofs(ties.slave), node_dofs(ties.master)
    independent[slaves[ties.dofs]] = False
    matrix = diagonal(independent.astype(float))
    if not len(slaves):
        return matrix, independent
    arm = (model.nodes.xyz[ties.slave] - model.nodes.xyz[ties.master]) * ties.has_lever[:, None]
    links = np.tile(np.eye(6), (len(slaves), 1, 1))
    links[:, :3, 3:] = np.cross(np.eye(3), arm[:, None, :]).transpose(0, 2, 1)
    links *= ties.dofs[:, :, None] & ties.dofs[:, None, :]
    matrix = matrix + from_triplets(slaves[:, :, None], masters[:, None, :], links, matrix.shape)
    while not independent[matrix.indices].all():  # each squaring doubles the length of chain resolved
        matrix = matrix @ matrix
    return matrix, independent
