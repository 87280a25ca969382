"""Nested dissection by breadth-first level sets. All the parts at one depth are cut together."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import breadth_first_order, connected_components

from fea.arrays import Bools, Floats, Ints, Sparse, expand

LEAF = 200  # a part of this size costs less as a dense block than Python takes to cut it
_CRUMB = 12  # and one of this size is not worth a block of its own
_SEARCHES = 3


def dissect(matrix: Sparse) -> tuple[Ints, Ints]:
    """An order of elimination, and the bounds of its consecutive groups: leaves, and separators after them."""
    graph = sp.csr_array((np.ones(matrix.nnz), matrix.indices, matrix.indptr), matrix.shape)
    degree = np.diff(graph.indptr)
    is_hub = degree > 6 * np.median(degree) + 20  # as a rigid floor's master, which makes all paths short
    group, parent = _tree(graph, ~is_hub)
    rank, first = _postorder(parent)
    if is_hub.any():
        group[is_hub] = _common_ancestors(graph[is_hub][:, ~is_hub], rank[group[~is_hub]], parent, rank, first)
    group = rank[group]
    # Vertices that border the same early group lie together, so that updates are added in long slices.
    order = np.lexsort((_over_neighbours(np.minimum, graph, group, len(parent)), group))
    return order, np.unique(np.append(0, np.cumsum(np.bincount(group))))


def _tree(graph: Sparse, included: Bools) -> tuple[Ints, Ints]:
    """Each vertex's group, and each group's parent. Group 0 is the root, and parents come before children."""
    group, parent = np.zeros(len(included), dtype=np.intp), np.zeros(1, dtype=np.intp)
    live, kept = np.arange(len(included)), included
    while kept.any():
        if not kept.all():
            graph, live = graph[kept][:, kept], live[kept]
        count, part = connected_components(graph, connection="strong")
        sizes, above = np.bincount(part), np.zeros(count, dtype=np.intp)
        above[part] = group[live]
        own, parents = _new_groups(sizes, above, len(parent))
        group[live], parent = own[part], np.append(parent, parents)
        kept = sizes[part] > LEAF
        if kept.any():
            kept &= ~_separators(graph, part, sizes)
    return group, parent


def _new_groups(sizes: Ints, above: Ints, known: int) -> tuple[Ints, Ints]:
    """Each part's group, and the new groups' parents. Small siblings share a group."""
    order = np.lexsort((sizes, above))
    size, parent = sizes[order], above[order]
    before = np.cumsum(size) - size
    before -= before[np.searchsorted(parent, parent)]
    joins_parent = before + size <= _CRUMB
    batch = np.where(size > LEAF // 3, -1 - np.arange(len(size)), before // LEAF)
    opens = np.append(True, (np.diff(parent) != 0) | (np.diff(batch) != 0) | joins_parent[:-1]) & ~joins_parent
    own = np.empty_like(order)
    own[order] = np.where(joins_parent, parent, known - 1 + np.cumsum(opens))
    return own, parent[opens]


def _separators(graph: Sparse, part: Ints, sizes: Ints) -> Bools:
    """In every part, the best level of several searches, each from a vertex far from the earlier starts."""
    size, count = len(part), len(sizes)
    # One more vertex, joined to a start in each part, lets one search serve them all.
    indices = np.append(graph.indices, np.zeros(count, graph.indices.dtype))
    rooted = sp.csr_array((np.ones(len(indices)), indices, np.append(graph.indptr, len(indices))), (size + 1,) * 2)

    def levels_from_highest(merit: Ints) -> Ints:
        best = np.zeros(count, dtype=np.int64)
        np.maximum.at(best, part, merit.astype(np.int64) * size + np.arange(size))
        rooted.indices[-count:] = best % size
        return _levels(rooted)

    degree = np.diff(graph.indptr)
    level = levels_from_highest(degree.max() - degree)
    distance, lowest, beyond = level, np.full(count, np.inf), np.zeros(size, dtype=np.intp)
    for search in range(_SEARCHES):
        level = levels_from_highest(distance)
        distance = np.minimum(distance, level) if search else level
        cost, cut = _best_levels(level, part, sizes)
        beyond = np.where((cost < lowest)[part], level - cut[part], beyond)
        lowest = np.minimum(cost, lowest)
    # A vertex of the level that leads no further separates nothing. A part with no inner level stays whole.
    needed = (beyond == 0) & (graph @ (beyond > 0).astype(float) > 0)
    return needed | (np.bincount(part[needed], minlength=count) == 0)[part]


def _levels(rooted: Sparse) -> Ints:
    """Each vertex's distance from the neighbours of the last vertex."""
    root = rooted.shape[0] - 1
    order, source = breadth_first_order(rooted, root)
    reached = np.cumsum(np.bincount(source[order[1:]], minlength=root + 1)[order])
    ends = [0]
    while ends[-1] < len(order) - 1:
        ends.append(int(reached[ends[-1]]))
    level = np.zeros(root, dtype=np.intp)
    level[order[1:]] = np.repeat(np.arange(len(ends) - 1), np.diff(ends))
    return level


def _best_levels(level: Ints, part: Ints, sizes: Ints) -> tuple[Floats, Ints]:
    """For each part, the least ratio of a level's size to the product of what it parts, and that level."""
    depth = np.zeros(len(sizes), dtype=np.intp)
    np.maximum.at(depth, part, level + 1)
    start = np.cumsum(depth) - depth
    owner, _ = expand(depth)
    width = np.bincount(start[part] + level, minlength=len(owner))
    after = np.cumsum(sizes)[owner] - np.cumsum(width)
    cost = width / ((sizes[owner] - after - width) * after + 1e-9)
    best = np.lexsort((cost, owner))[start]
    return cost[best], best - start


def _postorder(parent: Ints) -> tuple[Ints, Ints]:
    """Each group's rank when subtrees are kept together, and the rank of its first descendant."""
    above, size = parent.tolist(), [1] * len(parent)
    for group in range(len(above) - 1, 0, -1):
        size[above[group]] += size[group]
    first, free = [0] * len(above), [0] * len(above)
    for group in range(1, len(above)):
        first[group] = free[group] = free[above[group]]
        free[above[group]] += size[group]
    return np.add(first, size) - 1, np.array(first)


def _common_ancestors(links: Sparse, ranks: Ints, parent: Ints, rank: Ints, first: Ints) -> Ints:
    """For each row, the lowest group above all the vertices that it links to, whose groups have these `ranks`."""
    earliest = _over_neighbours(np.minimum, links, ranks, rank[0])
    group = np.argsort(rank)[_over_neighbours(np.maximum, links, ranks, rank[0])]
    while (short := first[group] > earliest).any():
        group[short] = parent[group[short]]
    return group


def _over_neighbours(reduction: np.ufunc, graph: Sparse, values: Ints, alone: int) -> Ints:
    result, linked = np.full(graph.shape[0], alone), np.diff(graph.indptr) > 0
    result[linked] = reduction.reduceat(values[graph.indices], graph.indptr[:-1][linked])
    return result
