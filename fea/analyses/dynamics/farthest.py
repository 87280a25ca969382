"""Where a structure moves most: at a node, or inside a member."""

from __future__ import annotations

import numpy as np

from fea.analyses.remarks import measured
from fea.arrays import Floats, first_largest, largest
from fea.assembly.responses import places_inside
from fea.assembly.structure import Structure
from fea.model.directions import DOFS
from fea.results.table import Quantity


def describe_farthest(structure: Structure, nodal: Floats, inside: Floats) -> str:
    """From the magnitudes that `Responses.displacements` and `Responses.inside` give."""
    model, nodal = structure.model, nodal.reshape(-1, 6)
    if largest(inside) > max(1.001 * largest(nodal[:, :3]), 1e-9 * model.size * largest(nodal[:, 3:])):
        place, axis = divmod(first_largest(inside), 3)
        member, station = (each[place] for each in places_inside(structure))
        size = measured(largest(inside), Quantity.LENGTH, model)
        return f"{DOFS[axis]} = {size} in element {model.members.ids[member]}, at x/L = {station:.4g}"
    node, dof = liveliest(nodal, model.size)
    size = measured(nodal[node, dof], Quantity.LENGTH if dof < 3 else Quantity.ROTATION, model)
    return f"{DOFS[dof]} = {size} at node {model.nodes.ids[node]}"


def liveliest(nodal: Floats, size: float) -> tuple[int, int]:
    """The node and DOF of the largest translation; or of the largest rotation, if the nodes only turn."""
    only_turns = largest(nodal[:, :3]) < 1e-9 * size * largest(nodal[:, 3:])
    return divmod(first_largest(nodal * (np.arange(6) // 3 == only_turns)), 6)
