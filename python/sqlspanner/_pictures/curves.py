"""Edge-path bundling, after Wallinger, Archambault, Auber, Nöllenburg and Peltonen (2023).

A dropped edge is a Bézier curve whose control points lie along its detour.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sqlspanner._direct.wording import in_python
from sqlspanner._pictures.scenes import Edges, Numbers, Reals, Scene

_CONTROLS_OF_A_HOP = 3
"""The more there are, the closer a curve keeps to its detour."""
_POINTS_OF_A_HOP, _FEWEST_POINTS, _MOST_POINTS = 5, 16, 128


@dataclass(frozen=True)
class Curves:
    """Lines one after another, each followed by a point of NaN."""

    edges: Numbers
    points: Reals

    @classmethod
    def of(cls, lines: Numbers, edges: Numbers, points: Reals, degrees: bool) -> Curves:
        """Take for each point the number of its line, which must rise, and its edge."""
        ends = np.flatnonzero(np.diff(lines, append=-1)) + 1
        curves = cls(np.insert(edges, ends, -1), np.insert(points, ends, np.nan, axis=0))
        return curves.broken_at_the_date_line() if degrees else curves

    def broken_at_the_date_line(self) -> Curves:
        x, y = self.points.T
        before = np.flatnonzero(np.abs(np.diff(x)) > 180)
        if not before.size:
            return self
        west, eastwards = _west(x), x[before + 1] < x[before]
        leaves, step = west + 360 * eastwards, x[before + 1] - x[before] + np.where(eastwards, 360, -360)
        share = np.divide(leaves - x[before], step, np.zeros(len(step)), where=step != 0).clip(0, 1)
        lat, gap = y[before] + share * (y[before + 1] - y[before]), np.full(len(before), np.nan)
        points = np.column_stack([leaves, lat, gap, gap, west + 360 * ~eastwards, lat]).reshape(-1, 2)
        edges = np.column_stack([self.edges[before], np.full(len(before), -1), self.edges[before]]).ravel()
        places = np.repeat(before + 1, 3)
        return Curves(np.insert(self.edges, places, edges), np.insert(self.points, places, points, axis=0))

    def table(self) -> Any:
        edges = pd.arrays.IntegerArray(self.edges, self.edges < 0)
        return pd.DataFrame({"edge": edges, "x": self.points[:, 0], "y": self.points[:, 1]})

    def lines(self) -> list[Reals]:
        ends = np.flatnonzero(self.edges < 0).tolist()
        return [self.points[before + 1 : end] for before, end in zip([-1, *ends], ends, strict=False)]


def _west(longitudes: Reals) -> int:
    """Return where the map begins."""
    return 0 if np.nanmin(longitudes) >= 0 and np.nanmax(longitudes) > 180 else -180


def as_they_are(scene: Scene, edges: Edges, chosen: Any) -> Curves:
    """Return some edges as straight lines, or as their own geometries."""
    if edges.lines is None:
        lines = np.repeat(edges.rows[chosen], 2)
        return Curves.of(lines, lines, scene.at[edges.ends[chosen].ravel(), :2], scene.degrees)
    import shapely

    parts, owners = shapely.get_parts(edges.lines.to_numpy()[chosen], return_index=True)
    points, lines = shapely.get_coordinates(parts, return_index=True)
    return Curves.of(lines, edges.rows[chosen][owners][lines], points, scene.degrees)


def of_edges(scene: Scene, chosen: Any) -> Curves:
    """Return some of the graph's, bundled."""
    rows, ends = scene.graph.rows[chosen], scene.graph.ends[chosen]
    counts, stops = _routes(scene, ends, ~scene.is_kept[chosen])
    sizes = np.where(counts > 2, np.clip(_POINTS_OF_A_HOP * counts, _FEWEST_POINTS, _MOST_POINTS), 2)
    first_stops, firsts = np.cumsum(counts) - counts, np.cumsum(sizes) - sizes
    points, at = np.empty((sizes.sum(), 2)), np.ascontiguousarray(scene.at[:, :2])
    for count, alike in pd.Series(counts).groupby(counts).indices.items():
        if count > 2:
            route, size = at[stops[first_stops[alike, None] + np.arange(count)]], sizes[alike[0]]
            if scene.degrees:
                route[..., 0] = np.unwrap(route[..., 0], period=360)
            points[firsts[alike, None] + np.arange(size)] = _weights(count - 1, size) @ route
    points[firsts], points[firsts + sizes - 1] = at[ends[:, 0]], at[ends[:, 1]]
    if scene.degrees and len(ends):
        x, west = points[:, 0], _west(at[:, 0])
        outside = (x < west) | (x > west + 360)
        x[outside] = (x[outside] - west) % 360 + west
    lines = np.repeat(rows, sizes)
    return Curves.of(lines, lines, points, scene.degrees)


def _routes(scene: Scene, ends: Numbers, asked: Any) -> tuple[Numbers, Numbers]:
    """Return how many vertices each edge's detour has, or 0, and all of those."""
    columns = {"src": scene.kept.ends[:, 0], "dst": scene.kept.ends[:, 1], "lengths": scene.kept.lengths}
    columns |= {"from": ends[asked, 0], "to": ends[asked, 1]}
    messages = {name: [np.ascontiguousarray(column)] for name, column in columns.items()}
    with in_python():
        found, stops = (np.frombuffer(result, np.int64) for result in scene.planned.run_alone("routes", messages, {}))
    counts = np.zeros(len(ends), np.int64)
    counts[asked] = found
    return counts, stops


def _weights(hops: int, size: int) -> Reals:
    """Return for so many points of a curve how much each vertex of its detour counts."""
    degree = _CONTROLS_OF_A_HOP * hops
    times, controls = np.linspace(0, 1, size).clip(1e-300, 1 - 1e-16)[:, None], np.arange(degree + 1)
    log_factorials = np.cumsum(np.log(controls.clip(1)))
    log_binomials = log_factorials[-1] - log_factorials - log_factorials[::-1]
    bernstein = np.exp(log_binomials + controls * np.log(times) + controls[::-1] * np.log1p(-times))
    within, weights = bernstein[:, :-1].reshape(size, hops, -1), np.zeros((size, hops + 1))
    shares = np.arange(_CONTROLS_OF_A_HOP) / _CONTROLS_OF_A_HOP
    weights[:, :-1] += within @ (1 - shares)
    weights[:, 1:] += within @ shares
    weights[:, -1] += bernstein[:, -1]
    return np.asarray(weights / weights.sum(axis=1, keepdims=True))
