"""Positions for a graph that has none."""

from __future__ import annotations

import random

import numpy as np
from numpy.typing import NDArray

from sqlspanner._direct.job import Job
from sqlspanner._pictures import need

_MOST_VERTICES = 100_000
_MOST_WITHOUT_A_GRID = 2000
"""With a grid, only near vertices push each other, which is far quicker and a little less clear."""


def layout(job: Job, count: int, kept: NDArray[np.int64], edges: NDArray[np.int64]) -> NDArray[np.float64]:
    """Return Fruchterman and Reingold's, of the kept edges and of any others that join their components."""
    if count > _MOST_VERTICES:
        raise job.error(f"a layout takes at most {_MOST_VERTICES:,} vertices, and the graph has {count:,}; pass pos")
    need(job.function, "igraph")
    import igraph

    graph = igraph.Graph(count, kept.tolist())
    components = np.array(graph.connected_components().membership, np.int64)[edges]
    graph.add_edges(edges[components[:, 0] != components[:, 1]].tolist())
    # igraph draws from Python's own generator.
    state = random.getstate()
    try:
        random.seed(0)
        at = graph.simplify().layout_fruchterman_reingold(grid=count > _MOST_WITHOUT_A_GRID)
    finally:
        random.setstate(state)
    return np.array(at.coords).reshape(-1, 2)
