"""sqlspanner.draw with bundles, beside Matplotlib alone on curves of the same points."""

import io
import time
from collections.abc import Callable
from functools import partial
from statistics import median
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from scipy.spatial import KDTree

import sqlspanner
from bench.data import generated
from bench.report import duration, heading, ratio, row

EDGES = 100_000


def timed(draw: Callable[[], Axes]) -> tuple[float, Axes]:
    start = time.perf_counter()
    axes = draw()
    plt.savefig(io.BytesIO(), format="raw")
    seconds = time.perf_counter() - start
    plt.close("all")
    return seconds, axes


def alone(lines: list[Any], style: LineCollection) -> Axes:
    axes = plt.figure(figsize=(9, 6), layout="constrained").add_subplot()
    axes.add_collection(LineCollection(lines, linewidths=style.get_linewidth(), alpha=style.get_alpha()))
    axes.autoscale_view()
    axes.set(aspect=1)
    axes.set_axis_off()
    return axes


def near(count: int, at: np.ndarray) -> pd.DataFrame:
    """Join the closest pairs of so many points."""
    pairs = KDTree(at[:count]).query_pairs(min(np.sqrt(EDGES) / count * 1.5, 2), output_type="ndarray")
    lengths = np.linalg.norm(at[pairs[:, 0]] - at[pairs[:, 1]], axis=1)
    return pd.DataFrame({"src": pairs[:, 0], "dst": pairs[:, 1], "km": lengths}).nsmallest(EDGES, "km")


def main() -> None:
    plt.switch_backend("agg")
    heading(f"Bundling and drawing {EDGES:,} edges", "Graph", "Stretch", "Points", "Matplotlib", "draw", "Ratio")
    at = np.random.default_rng(1).random((EDGES, 2))
    social = pd.DataFrame(generated("communities", str(EDGES))).rename(columns={"weight": "km"})
    cases = [
        ("all pairs of 448 points", near(448, at), 2, "km"),
        ("10,000 points and their nearest", near(10_000, at), 2, "km"),
    ]
    for name, graph, stretch, weight in [
        *cases,
        ("communities", social, 3, None),
        ("communities-lengths", social, 2, "km"),
    ]:
        kept = sqlspanner.spanner(graph, stretch, weight=weight, method="greedy")
        ours, theirs = [], []
        for _ in range(3):
            seconds, axes = timed(partial(sqlspanner.draw, kept, graph, at, bundle=True, weight=weight))
            drawn = [layer for layer in axes.collections if isinstance(layer, LineCollection)]
            lines = [np.asarray(path.vertices) for layer in drawn for path in layer.get_paths()]
            ours.append(seconds)
            theirs.append(timed(partial(alone, lines, drawn[0]))[0])
        times = [duration(median(theirs)), duration(median(ours)), ratio(median(ours) / median(theirs))]
        row([name, stretch, f"{sum(map(len, lines)):,}", *times])
