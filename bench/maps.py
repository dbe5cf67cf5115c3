"""Draws docs/img/coquimbo.png."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection
from PIL import Image

import sqlspanner
from bench.data import ROOT
from bench.streets import ask_project


def line_of(geometry: bytes) -> np.ndarray:
    """SpatiaLite stores a line's points after a header of 47 bytes, and before a last one."""
    return np.frombuffer(geometry[47:-1], "<f8").reshape(-1, 2)


def coquimbo() -> None:
    roads = ask_project("coquimbo", "SELECT a_node AS src, b_node AS dst, distance AS weight, geometry FROM links")
    con = sqlspanner.connect()
    con.register("edges", roads[["src", "dst", "weight"]])
    con.execute("CREATE TABLE trips AS FROM range(3, 134, 3) a(src), range(3, 134, 3) b(dst)")
    call = "in_best_spanner(src, dst, 1.3, 'edges', 'weighted=true, pairs=trips')"
    kept = con.execute(f"SELECT {call} AS kept FROM edges").df().kept.to_numpy()
    lines = roads.geometry.map(line_of)
    ends = dict(zip(roads.src, (line[0] for line in lines), strict=True))
    zones = np.array([ends[zone] for zone in range(3, 134, 3)])
    figure, panels = plt.subplots(1, 2, figsize=(8, 6), layout="constrained")
    for panel, drawn, width, title in zip(panels, (lines, lines[kept]), (0.3, 1.1), ("All roads", "Kept"), strict=True):
        panel.add_collection(LineCollection(list(lines), colors="0.88", linewidths=0.3))
        panel.add_collection(LineCollection(list(drawn), colors="C0", linewidths=width))
        panel.plot(*zones.T, "o", color="C3", markersize=3)
        panel.set(
            title=f"{title}: {roads.weight[drawn.index].sum() / 1000:,.0f} km",
            aspect=1 / np.cos(np.radians(zones[0, 1])),
        )
        panel.set_axis_off()
    figure.savefig(path := ROOT / "docs" / "img" / "coquimbo.png", dpi=110)
    Image.open(path).convert("RGB").quantize(64, Image.Quantize.FASTOCTREE).save(path, optimize=True)
