"""Spanners and scores of a graph that is in Python's memory, without SQL.

NetworkX imports the package whenever it starts, so the rest is imported on the first call.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, TypeVar, cast

if TYPE_CHECKING:
    from sqlspanner._direct.job import Job

_Graph = TypeVar("_Graph")


class _Unsaid:
    def __repr__(self) -> str:
        return "..."


UNSAID: Hashable = _Unsaid()
"""The default of weight, which differs from None in that it settles nothing."""


def spanner(
    graph: _Graph,
    stretch: float,
    *,
    src: Hashable | None = None,
    dst: Hashable | None = None,
    weight: Hashable | None = UNSAID,
    similarity: Hashable | None = None,
    directed: bool | None = None,
    method: str = "best",
    effort: int | None = None,
    edge_faults: int | None = None,
    vertex_faults: int | None = None,
    keep: Any = None,
    pairs: Any = None,
    places: Any = None,
    per: Hashable | list[Hashable] | None = None,
    seed: int = 0,
    ids: str | None = None,
    absent: str | None = None,
    memory: str | int | None = None,
    progress: bool | None = None,
) -> _Graph:
    """Return few of a graph's edges, among which no distance is more than ``stretch`` times what it was.

    The result is new, and of the kind that ``graph`` is:

    - Of a pandas, Polars or Arrow table, the kept rows. ``src`` and ``dst`` name the endpoint columns, and
      ``weight`` one of lengths or ``similarity`` one in which larger means closer. Without either, hops count.
      Beside a column called weight, that takes ``weight=None``. Of parallel rows, the shortest stays. Levels of
      pandas' index count as columns. ``per`` names one or several by which the rows are many graphs.
    - Of a Dask dataframe, the same rows, lazily. The work is divided with ``per``, or with ``method="greedy"``.
    - Of a square NumPy array or SciPy sparse matrix, a matrix without what is dropped. It holds lengths, or with
      ``similarity=True`` similarities. As in SciPy's csgraph, NaN, infinity and a plain array's 0 are no edge,
      and a zero that is stored or unmasked is one. A dataframe whose index is its columns is such a matrix.
    - Of a NetworkX graph, all nodes and the kept edges, with their attributes and any keys. ``weight`` or
      ``similarity`` names an attribute, as it does a column.

    ``directed=True`` reads rows or cells as arcs. ``keep`` has edges that must stay, and ``pairs`` the only pairs whose
    distances matter; each is a table, a graph, a matrix or a list of pairs. ``places`` lists vertices, and stands for
    all their pairs. With ``edge_faults`` or ``vertex_faults``, the stretch holds whichever so many of those fail.
    ``method``, ``effort``, ``seed``, ``ids``, ``absent`` and ``memory`` are as in SQL. The edges of ``best`` may change
    between releases. ``progress`` says whether a long call shows a bar; by default it does in a terminal or a notebook.

    >>> sqlspanner.spanner(flights, 1.5, weight="km")
    """
    from sqlspanner._direct.job import Job, Reading

    reading = Reading.of(src, dst, weight, similarity, directed, ids, per)
    options = {"method": method or None, "effort": effort, "seed": seed, "absent": absent, "memory": memory}
    options |= {"edge_faults": edge_faults, "vertex_faults": vertex_faults}
    others = {"keep": keep, "pairs": pairs, "places": places}
    return cast(_Graph, _solve(Job("spanner", reading, options, progress, stretch, others), graph))


def points(
    points: Any,
    stretch: float,
    *,
    id: Hashable | None = None,
    x: Hashable | None = None,
    y: Hashable | None = None,
    z: Hashable | None = None,
    lon: Hashable | None = None,
    lat: Hashable | None = None,
    method: str = "best",
    effort: int | None = None,
    edge_faults: int | None = None,
    vertex_faults: int | None = None,
    keep: Any = None,
    per: Hashable | list[Hashable] | None = None,
    ids: str | None = None,
    absent: str | None = None,
    memory: str | int | None = None,
    progress: bool | None = None,
) -> Any:
    """Return few straight links, along which the way between any two points is within ``stretch`` of their distance.

    - A pandas, Polars or Arrow table gets one of its kind, with the columns src, dst and length. ``x``, ``y`` and ``z``
      name coordinates, or ``lon`` and ``lat`` degrees on the Earth, whose lengths are kilometres. Columns of those
      names need no keywords. The IDs are the column ``id``, or else pandas' index or the positions.
    - An array of n × 2 or n × 3 gets a symmetric sparse matrix of SciPy's. For degrees, pass ``lon=0, lat=1``.
    - A GeoDataFrame or GeoSeries of points gets a GeoDataFrame of lines. A geographic CRS puts them on the Earth.

    The other keywords are those of ``spanner``. The method is ``best`` or ``greedy``.

    >>> sqlspanner.points(airports, 1.5)
    """
    from sqlspanner._direct.job import Job, Reading

    reading = Reading.of(None, None, UNSAID, None, None, ids, per)
    options = {"method": method or None, "effort": effort, "absent": absent, "memory": memory}
    options |= {"edge_faults": edge_faults, "vertex_faults": vertex_faults}
    columns = {"id": id, "x": x, "y": y, "z": z, "lon": lon, "lat": lat}
    return _solve(Job("points", reading, options, progress, stretch, {"keep": keep}, columns), points)


def check(
    kept: Any,
    graph: Any,
    stretch: float,
    *,
    id: Hashable | None = None,
    x: Hashable | None = None,
    y: Hashable | None = None,
    z: Hashable | None = None,
    lon: Hashable | None = None,
    lat: Hashable | None = None,
    src: Hashable | None = None,
    dst: Hashable | None = None,
    weight: Hashable | None = UNSAID,
    similarity: Hashable | None = None,
    directed: bool | None = None,
    method: str | None = None,
    effort: int | None = None,
    edge_faults: int | None = None,
    vertex_faults: int | None = None,
    keep: Any = None,
    pairs: Any = None,
    places: Any = None,
    per: Hashable | list[Hashable] | None = None,
    seed: int | None = None,
    ids: str | None = None,
    absent: str | None = None,
    memory: str | int | None = None,
    progress: bool | None = None,
) -> dict[str, Any]:
    """Measure how far distances grow along the edges of ``kept``, and return the report of ``spanner_check``.

    ``kept`` is what ``spanner`` or ``points`` gives, or anything that ``keep`` takes. The other arguments are
    theirs, so that one set serves both; ``method``, ``effort`` and ``seed`` play no part.

    >>> sqlspanner.check(kept, flights, 1.5, weight="km")["ok"]
    True
    """
    from sqlspanner._direct.job import Job, Reading

    if kept is None:
        raise TypeError("sqlspanner.check: kept is None; pass what sqlspanner.spanner has returned")
    reading = Reading.of(src, dst, weight, similarity, directed, ids, per)
    options = {"method": method, "effort": effort, "seed": seed, "absent": absent, "memory": memory}
    options |= {"edge_faults": edge_faults, "vertex_faults": vertex_faults}
    others = {"kept": kept, "keep": keep, "pairs": pairs, "places": places}
    columns = {"id": id, "x": x, "y": y, "z": z, "lon": lon, "lat": lat}
    return cast(dict[str, Any], _solve(Job("check", reading, options, progress, stretch, others, columns), graph))


def importance(
    graph: Any,
    *,
    src: Hashable | None = None,
    dst: Hashable | None = None,
    weight: Hashable | None = UNSAID,
    similarity: Hashable | None = None,
    directed: bool | None = None,
    per: Hashable | list[Hashable] | None = None,
    ids: str | None = None,
    memory: str | int | None = None,
    progress: bool | None = None,
) -> Any:
    """Return a score for each edge. For every t of at least 1, the edges that score above t are a spanner of stretch t.

    The arguments are those of ``spanner``. A table gets a column, which is missing where a row is no edge. A matrix
    gets a matrix of its kind. A NetworkX graph gets a dict of its edges. Scores may change between releases.

    >>> flights.assign(score=sqlspanner.importance(flights, weight="km")).nlargest(500, "score")
    """
    from sqlspanner._direct.job import Job, Reading

    reading = Reading.of(src, dst, weight, similarity, directed, ids, per)
    return _solve(Job("importance", reading, {"memory": memory}, progress), graph)


def _solve(job: Job, graph: Any) -> Any:
    from sqlspanner._direct import coordinates, graphs, kinds, matrices, squares, tables
    from sqlspanner._direct.wording import in_python

    with in_python():
        if job.name == "points" or (job.name == "check" and coordinates.are_points(job, graph)):
            return coordinates.solve(job, graph)
        if job.name == "spanner" and kinds.is_dask(graph):
            from sqlspanner.dask._frames import solve

            return solve(job, graph)
        if kinds.is_graph(graph):
            return graphs.solve(job, graph)
        if kinds.is_matrix(graph):
            return matrices.solve(job, graph)
        if job.reading.src is None and kinds.is_square(graph):
            return squares.solve(job, graph)
        if (frame := kinds.as_table(job.function, "graph", graph)) is not None:
            return tables.solve(job, graph, frame)
    raise TypeError(
        f"{job.function}: expected a pandas, Polars or Arrow table, a NumPy or SciPy matrix, or a NetworkX graph, "
        f"got {type(graph).__name__}; convert it to one of those"
    )
