"""Draws a scene with Matplotlib."""

from __future__ import annotations

from typing import Literal

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from sqlspanner._pictures import curves
from sqlspanner._pictures.scenes import Edges, Scene

_KEPT, _DROPPED, _BUNDLED = "#16324a", "#b0bac3", "#e8590c"


def _repeats(scene: Scene, edges: Edges, but: Literal["first", False]) -> NDArray[np.bool_]:
    """Mark the edges whose ends another has too."""
    return np.asarray(pd.Series(edges.keys(len(scene.at), False)).duplicated(but))


def draw(scene: Scene, bundle: bool, ax: Axes | None) -> Axes:
    """The collections have the labels dropped, kept and vertices."""
    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"sqlspanner.draw: ax must be one of Matplotlib's axes, got a {type(ax).__name__}")
    is_dropped = ~scene.is_kept
    if scene.graph.lines is not None and not bundle:  # parallel lines take different ways
        is_dropped |= _repeats(scene, scene.graph, False)
    dropped = curves.of_edges(scene, is_dropped) if bundle else curves.as_they_are(scene, scene.graph, is_dropped)
    kept = curves.as_they_are(scene, scene.kept, ~_repeats(scene, scene.kept, "first") | (scene.kept.lines is not None))
    if ax is None:
        ax = plt.figure(figsize=(9, 6), layout="constrained").add_subplot()
    # The more lines there are, the fainter and thinner each is, so that a crowd of them still shows its shape.
    width = float(np.clip(20 / np.sqrt(len(scene.kept.rows) + 1), 0.3, 1.5)) * (0.6 if bundle else 1)
    alpha = float(np.clip(12 / np.sqrt(is_dropped.sum() + 1), 0.03, 0.6))
    if is_dropped.any():
        colour = _BUNDLED if bundle else _DROPPED
        ax.add_collection(
            LineCollection(dropped.lines(), colors=colour, linewidths=0.7, alpha=alpha, label="dropped", zorder=1)
        )
    ax.add_collection(LineCollection(kept.lines(), colors=_KEPT, linewidths=width, alpha=0.8, label="kept", zorder=2))
    x, y = scene.at[scene.dots, :2].T
    ax.scatter(x, y, (3 * width) ** 2, _KEPT, linewidths=0, label="vertices", zorder=3)
    middle = (y.min() + y.max()) / 2 if scene.degrees and len(y) else 0
    ax.set_aspect(1 / max(np.cos(np.radians(middle)), 0.05))
    ax.autoscale_view()
    ax.set_axis_off()
    return ax
