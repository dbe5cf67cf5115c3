"""Pictures of a spanner. As in _direct, the rest is imported on the first call."""

from __future__ import annotations

import importlib.util
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, TypedDict

from sqlspanner._direct import UNSAID

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from typing_extensions import Unpack

    from sqlspanner._direct.job import Job


class Keywords(TypedDict, total=False):
    """Those of ``check``."""

    id: Hashable | None
    x: Hashable | None
    y: Hashable | None
    z: Hashable | None
    lon: Hashable | None
    lat: Hashable | None
    src: Hashable | None
    dst: Hashable | None
    weight: Hashable | None
    similarity: Hashable | None
    directed: bool | None
    per: Hashable | list[Hashable] | None
    ids: str | None
    memory: str | int | None
    progress: bool | None


_OF_THE_SPANNER = ("method", "effort", "seed", "edge_faults", "vertex_faults", "keep", "pairs", "places", "absent")
"""These play no part, and are allowed so that one set of keywords serves every call."""


def bundle(kept: Any, graph: Any, pos: Any = None, **keywords: Unpack[Keywords]) -> Any:
    """Return a curve for each edge of ``graph``, which follows its shortest detour along ``kept``.

    The result is a pandas table of points, with the columns edge, x and y. ``edge`` is the position of the edge among
    the graph's. An empty row follows each curve, and breaks one at the date line, as Datashader and Matplotlib expect.
    An edge that is kept, or has no detour, is straight. The arguments are those of ``draw``.

    >>> curves = sqlspanner.bundle(kept, flights, airports, weight="km")
    """
    job = _job("bundle", keywords, "pandas")
    from sqlspanner._pictures import curves, scenes

    if graph is None:
        raise TypeError("sqlspanner.bundle: graph is None; pass the graph that kept is a spanner of")
    return curves.of_edges(scenes.read(job, kept, graph, pos, True), slice(None)).table()


def draw(
    kept: Any,
    graph: Any = None,
    pos: Any = None,
    *,
    bundle: bool = False,
    ax: Axes | None = None,
    **keywords: Unpack[Keywords],
) -> Axes:
    """Draw the edges of ``kept`` over the faint other ones of ``graph``, and return Matplotlib's axes.

    ``kept`` and ``graph`` are what ``spanner`` or ``points`` gives and takes. With ``bundle=True``, each dropped edge
    is a curve along its detour. ``pos`` is a dict, an array or a table of points. Without it, the positions are the
    input's own coordinates or geometry, or else a layout of the spanner. The other keywords are those of ``check``.

    >>> sqlspanner.draw(kept, flights, airports, bundle=True, weight="km")
    """
    job = _job("draw", keywords, "pandas", "matplotlib")
    from sqlspanner._direct.job import is_flag
    from sqlspanner._pictures import plot, scenes

    if not is_flag(bundle):
        raise TypeError(f"sqlspanner.draw: bundle must be True or False, got a {type(bundle).__name__}")
    if bundle and graph is None:
        raise TypeError("sqlspanner.draw: bundle=True draws the dropped edges; pass the whole graph after kept")
    return plot.draw(scenes.read(job, kept, graph, pos, bundle), bundle, ax)


def need(function: str, *packages: str) -> None:
    for package in packages:
        if not importlib.util.find_spec(package):
            raise ImportError(
                f"{function} needs {package}, of the extra: pip install '.[plot]' in a clone of sqlspanner"
            )


def _job(name: str, keywords: Keywords, *packages: str) -> Job:
    from sqlspanner._direct.job import Job, Reading

    need(f"sqlspanner.{name}", *packages)
    if unknown := keywords.keys() - {*Keywords.__annotations__, *_OF_THE_SPANNER}:
        raise TypeError(
            f"sqlspanner.{name}: unknown keyword {min(unknown)!r}; it takes those that say what the graph is: "
            + ", ".join(Keywords.__annotations__)
        )
    given: dict[str, Any] = dict(keywords)
    named = {key: given.get(key) for key in ("src", "dst", "similarity", "directed", "ids", "per")}
    reading = Reading.of(weight=given.get("weight", UNSAID), **named)
    columns = {key: given.get(key) for key in ("id", "x", "y", "z", "lon", "lat")}
    return Job(name, reading, {"memory": given.get("memory")}, given.get("progress"), columns=columns)
