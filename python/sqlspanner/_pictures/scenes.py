"""Reads a graph, its spanner and their positions into arrays."""

from __future__ import annotations

import dataclasses
import reprlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sqlspanner._direct import coordinates, kinds
from sqlspanner._direct.blocks import blocks_of
from sqlspanner._direct.job import Job, Planned
from sqlspanner._direct.wording import in_python
from sqlspanner._pictures import positions
from sqlspanner._pictures.inputs import Input, input_of
from sqlspanner._pictures.layout import layout

Numbers = NDArray[np.int64]
Reals = NDArray[np.float64]
_ROWS_FOR_A_CURVE = 50
"""A curve takes at least as much memory as so many rows of a graph."""


@dataclass(frozen=True)
class Edges:
    rows: Numbers
    """Their positions in the input, which may also have rows that are no edges."""
    ends: Numbers
    lengths: Reals
    lines: Any = None
    """The input's own geometries for them, if those are to be drawn."""

    def keys(self, count: int, directed: bool) -> Numbers:
        """Return a number for each pair of so many vertices."""
        ends = self.ends if directed else np.sort(self.ends)
        return ends[:, 0] * count + ends[:, 1]


@dataclass(frozen=True)
class Scene:
    """A vertex is a number here. With groups, each has vertices of its own."""

    planned: Planned
    graph: Edges
    kept: Edges
    is_kept: NDArray[np.bool_]
    """For each edge of the graph."""
    at: Reals
    degrees: bool
    dots: Numbers
    """The vertices to mark."""


@dataclass(frozen=True)
class _Numbered:
    graph: Edges
    kept: Edges
    groups: Numbers
    """That of each vertex, or -1 if it is none of the points."""
    at: Reals
    name: Callable[[int], str]
    unused: str | None
    """A point that has no edge."""


def read(job: Job, kept: Any, graph: Any, pos: Any, for_detours: bool) -> Scene:
    if kept is None:
        raise TypeError(f"{job.function}: kept is None; pass what sqlspanner.spanner has returned")
    kept, graph, pos = (given.compute() if kinds.is_dask(given) else given for given in (kept, graph, pos))
    with in_python():
        # Beside pos, the keywords for coordinates are about that.
        asking = job if pos is None else dataclasses.replace(job, columns={})
        if graph is not None and not kinds.is_graph(graph) and coordinates.are_points(asking, graph):
            return _of_points(job, kept, graph if pos is None else pos, for_detours)
        return _of_edges(job if for_detours else _without_doubts(job, graph, kept), kept, graph, pos, for_detours)


def _without_doubts(job: Job, graph: Any, kept: Any) -> Job:
    """Without detours, neither lengths nor directions change the picture, so the call need not say what they are."""
    graph, reading = kept if graph is None else graph, dataclasses.replace(job.reading, weight_is_said=True)
    if not kinds.is_graph(graph):
        reading = dataclasses.replace(reading, directed=reading.directed or False)
    if kinds.is_matrix(graph) or (reading.src is None and kinds.is_square(graph)):
        reading = dataclasses.replace(reading, similarity=reading.similarity or False)
    return dataclasses.replace(job, reading=reading)


def _of_edges(job: Job, kept: Any, graph: Any, pos: Any, for_detours: bool) -> Scene:
    graph = kept if graph is None else graph
    given = input_of(dataclasses.replace(job, others={"kept": kept}), graph)
    points = None if pos is None else positions.points_of(job, pos, given.labels)
    if pos is None and kinds.is_graph(graph):
        points = positions.of_nodes(job, graph)
    found = _number(job, given, points)
    edges, own, count = found.graph, found.kept, len(found.at)
    if for_detours:
        given.planned.refuse_beyond_budget(_ROWS_FOR_A_CURVE * len(edges.rows))
    directed = graph.is_directed() if kinds.is_graph(graph) else bool(job.reading.directed)
    keys, own_keys = edges.keys(count, directed), own.keys(count, directed)
    lengths = pd.Series(edges.lengths).groupby(keys).min().reindex(own_keys).to_numpy()
    if (foreign := own.ends[np.isnan(lengths)]).size and not given.planned.others["kept"].both_ways:
        raise job.error(
            f"kept has the pair ({', '.join(map(found.name, foreign[0]))}), which is no edge of the graph; "
            "pass the spanner first, and then the graph that it is part of"
        )
    is_edge = ~np.isnan(lengths)
    own = Edges(own.rows[is_edge], own.ends[is_edge], lengths[is_edge])
    at, degrees = found.at, points is not None and points.degrees
    if points is None and (lines := positions.lines_of(graph)) is not None:
        edges = dataclasses.replace(edges, lines=lines.iloc[edges.rows])
        if (own_lines := positions.lines_of(kept)) is not None:
            own = dataclasses.replace(own, lines=own_lines.iloc[own.rows])
        at, degrees = (
            positions.ends_of_lines(edges.lines, edges.ends, count),
            bool(lines.crs and lines.crs.is_geographic),
        )
    elif points is None:
        at = layout(job, count, own.ends, edges.ends)
    _check_places(job, found, at, degrees, np.unique(edges.ends))
    return Scene(given.planned, edges, own, np.isin(keys, own_keys), at, degrees, np.unique(own.ends))


def _of_points(job: Job, kept: Any, pos: Any, for_detours: bool) -> Scene:
    """The graph is all the pairs, and is made only if they are to be bundled."""
    job = dataclasses.replace(job, reading=dataclasses.replace(job.reading, weight=None, similarity=None))
    given = input_of(dataclasses.replace(_without_doubts(job, None, kept), others={"kept": kept}), kept)
    points = positions.points_of(job, pos, given.labels)
    found = _number(job, given, points)
    dots = np.flatnonzero(found.groups >= 0)
    _check_places(job, found, found.at, points.degrees, np.union1d(dots, found.kept.ends))

    def edges_of(ends: Numbers) -> Edges:
        return Edges(np.arange(len(ends)), ends, _distances(found.at[ends], points.degrees))

    own = edges = edges_of(found.kept.ends)
    if for_detours:
        members = [group.to_numpy() for _, group in pd.Series(dots).groupby(found.groups[dots], sort=False)]
        given.planned.refuse_beyond_budget(_ROWS_FOR_A_CURVE * sum(len(group) ** 2 // 2 for group in members))
        pairs = [group[np.column_stack(np.triu_indices(len(group), 1))] for group in members]
        edges = edges_of(np.concatenate([np.empty((0, 2), np.int64), *pairs]))
    is_kept = np.isin(edges.keys(len(found.at), False), own.keys(len(found.at), False))
    return Scene(given.planned, edges, own, is_kept, found.at, points.degrees, dots)


def _distances(ends: Reals, degrees: bool) -> Reals:
    if degrees:
        lon, lat = np.radians(ends).T
        ends = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]).T
    chords: Reals = np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1)
    return np.arcsin(np.minimum(chords / 2, 1)) if degrees else chords


def _number(job: Job, given: Input, points: positions.Points | None) -> _Numbered:
    """The vertices of the points come first, in their order, unless several groups share them."""
    blocks = blocks_of(points.table, points.columns, given.encode_known) if points else iter(())
    *results, names = given.planned.run("number", {}, {"edges": given.edges, "pos": blocks}, given.encoder)
    *tables, listed = (np.frombuffer(rows, np.int64).reshape(-1, 3) for rows in results[::2])
    ids = names.decode().split("\0")
    lengths = [np.frombuffer(column) for column in results[1:4:2]]
    rows = [np.flatnonzero(~np.isnan(column)) for column in lengths]
    keys = [table[chosen, 2:] * len(ids) + table[chosen, :2] for table, chosen in zip(tables, rows, strict=True)]
    is_shared = bool(job.reading.per) and not (points and points.columns.per)
    known = listed[:, 0] >= 0
    point_keys = listed[known, 0] + (0 if is_shared else listed[known, 2] * len(ids))
    first = point_keys[:0] if is_shared else point_keys
    numbers, distinct = pd.factorize(np.concatenate([first, *(some.ravel() for some in keys)]))
    ends = np.split(numbers[len(first) :].astype(np.int64).reshape(-1, 2), [len(rows[0])])

    def name_of(key: int) -> str:
        return ids[key % len(ids)] if given.labels is None else reprlib.repr(given.labels[int(ids[key % len(ids)])])

    places = pd.DataFrame(points.at[known] if points else np.empty((0, 2)), index=point_keys)
    places = places[~places.reset_index().duplicated().to_numpy()]
    if places.index.has_duplicates:
        raise job.error(
            f"pos has two places for the vertex {name_of(places.index[places.index.duplicated()][0])}; keep one"
        )
    wanted = distinct % len(ids) if is_shared else distinct
    groups = np.where(np.isin(wanted, point_keys), distinct // len(ids), -1)
    graph, kept = (Edges(rows[i], ends[i], lengths[i][rows[i]]) for i in range(2))
    unused = next(map(name_of, point_keys[~np.isin(point_keys, wanted[ends[0]])]), None)
    return _Numbered(graph, kept, groups, places.reindex(wanted).to_numpy(), lambda v: name_of(distinct[v]), unused)


def _check_places(job: Job, found: _Numbered, at: Reals, degrees: bool, vertices: Numbers) -> None:
    name, lost = found.name, vertices[~np.isfinite(at[vertices]).all(axis=1)]
    if (broken := lost[found.groups[lost] >= 0]).size:
        raise job.error(f"the vertex {name(broken[0])} has a coordinate that is missing or no finite number; mend it")
    if lost.size:
        others = f", nor have {len(lost) - 1:,} more" * (len(lost) > 1)
        hint = f"; pos has other IDs, such as {found.unused}" if found.unused else ""
        raise job.error(
            f"the vertex {name(lost[0])} has no position{others}{hint}. Give it one, or leave its edges out. "
            "A table of points has the IDs in its column id, or in the one that id= names"
        )
    if degrees and (beyond := vertices[(np.abs(at[vertices]) > (360, 90)).any(axis=1)]).size:
        lon, lat = at[beyond[0]]
        raise job.error(
            f"the vertex {name(beyond[0])} has the longitude {lon:g} and the latitude {lat:g}, which are not on the "
            "Earth; exchange them, or if they are no degrees, name them with x= and y="
        )
