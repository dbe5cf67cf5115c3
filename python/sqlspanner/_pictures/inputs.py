"""Every kind of graph as rows for the library to number."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from sqlspanner import _lists, _native
from sqlspanner._direct import graphs, kinds, matrices, squares, tables
from sqlspanner._direct.blocks import blocks_of
from sqlspanner._direct.columns import encode, values_of
from sqlspanner._direct.ends import Ends, ends_of_table
from sqlspanner._direct.job import Encoder, Job, Planned
from sqlspanner._native import Messages


@dataclass(frozen=True)
class Input:
    planned: Planned
    edges: Iterator[Messages]
    encoder: Encoder = lambda _, ids, __: encode(ids)
    """For the IDs of kept."""
    labels: list[Any] | None = None
    """The vertices, if the library has their positions for IDs."""
    position: Callable[[Any], int | None] | None = None
    """Finds a label among those."""

    def encode_known(self, ids: Any, _: int) -> list[Any]:
        """Encode some IDs, of which the graph need not have all."""
        return encode(ids) if self.position is None else _native.encode(map(self.position, values_of(ids)))


def input_of(job: Job, graph: Any) -> Input:
    if kinds.is_graph(graph):
        return _of_networkx(job, graph)
    if kinds.is_matrix(graph):
        return Input(*matrices.plan(job, graph), partial(matrices.encode_positions, job, graph.shape[0], None))
    if job.reading.src is None and kinds.is_square(graph):
        at = {str(label): i for i, label in enumerate(graph.index)}
        encoder = partial(matrices.encode_positions, job, len(at), at)
        return Input(
            *matrices.plan(*squares.as_matrices(job, graph)), encoder, list(graph.index), lambda v: at.get(str(v))
        )
    if (frame := kinds.as_table(job.function, "graph", graph)) is None:
        raise TypeError(
            f"{job.function}: expected a pandas, Polars or Arrow table, a NumPy or SciPy matrix, a NetworkX graph "
            f"or points, got {type(graph).__name__}; convert it to one of those"
        )
    table = ends_of_table(frame, job.reading.names())
    planned = tables.plan(job, table)
    return Input(planned, blocks_of(table, planned.plan.edges, lambda ids, _: encode(ids)))


def _of_networkx(job: Job, graph: Any) -> Input:
    planned, attribute = graphs.plan(job, graph, dict(graph.adjacency())), job.measure("an attribute of the edges")[1]
    edges, nodes = list(graph.edges(data=True)), list(graph)
    at = {node: i for i, node in enumerate(nodes)}
    for u, v, attributes in edges if attribute is not None else ():
        if u != v:
            _lists.check_lengths(job.function, {u: {v: attributes}}, attribute)

    def column(i: int) -> list[Any]:
        return [at[edge[i]] for edge in edges] if i < 2 else [edge[2].get(attribute) for edge in edges]

    def encoder(role: str, ids: Any, first: int) -> list[Any]:
        for number, node in enumerate(given := values_of(ids), first):
            if node is not None and node not in graph:
                raise job.error(f"item {number} of {role} has {node!r}, which is no node of the graph; mend or drop it")
        return _native.encode(map(at.get, given))

    blocks = blocks_of(Ends(planned.call.columns, column), planned.plan.edges, lambda ids, _: _native.encode(ids))
    return Input(planned, blocks, encoder, nodes, at.get)
