"""Draws the maps of the guides, into docs/img."""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from bokeh_sampledata import us_states
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from PIL import Image
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

import sqlspanner
from bench.data import ROOT
from bench.streets import ask_project

AIRPORTS = ROOT / "examples" / "airports.csv"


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
    save(figure, "coquimbo")


def save(figure: Figure, name: str) -> None:
    figure.savefig(path := ROOT / "docs" / "img" / f"{name}.png", dpi=110)
    Image.open(path).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(
        path, optimize=True
    )


def draw_network(
    panel: Axes, airports: pd.DataFrame, links: pd.DataFrame, title: str, graph: pd.DataFrame | None = None
) -> None:
    """With the whole graph, its other edges are bundled."""
    states = [np.c_[s["lons"], s["lats"]] for code, s in us_states.data.items() if code not in ("AK", "HI")]
    panel.add_collection(LineCollection(states, colors="0.85", linewidths=0.5, zorder=0))
    sqlspanner.draw(links, graph, airports, bundle=graph is not None, ax=panel, weight=None if graph is None else "km")
    panel.set(title=title, xlim=(-125.5, -66.5), ylim=(24, 50))


def bundles() -> None:
    flights, airports = pd.read_csv(ROOT / "examples" / "flights.csv"), pd.read_csv(AIRPORTS, index_col="id")
    kept = sqlspanner.spanner(flights, 1.5, weight="km")
    figure, (left, right) = plt.subplots(1, 2, figsize=(14, 4.3), layout="constrained")
    draw_network(left, airports, flights, f"All {len(flights):,} routes")
    left.collections[1].set(alpha=0.45)
    draw_network(right, airports, kept, f"The {len(kept)} kept, and the others bundled along their detours", flights)
    save(figure, "bundles")


def closure() -> None:
    """The worst closure is the one that lengthens a trip the most, of those that cut nothing off."""
    flights, airports = pd.read_csv(ROOT / "examples" / "flights.csv"), pd.read_csv(AIRPORTS, index_col="id")
    plain, robust = (sqlspanner.spanner(flights, 1.5, weight="km", edge_faults=f) for f in (0, 1))
    at = {end: airports.index.get_indexer(flights[end]) for end in ("src", "dst")}
    harms = []
    for row in plain.index:
        left = plain.index.drop(row)
        network = coo_array((flights.km[left], (at["src"][left], at["dst"][left])), shape=(len(airports),) * 2)
        stretches = (dijkstra(network, directed=False)[at["src"], at["dst"]] / flights.km).drop(row)
        if stretches.max() < np.inf:
            harms.append((stretches.max(), stretches.idxmax(), row))
    trip, ends = ((flights.src[row], flights.dst[row]) for row in max(harms)[1:])
    figure, panels = plt.subplots(1, 2, figsize=(8, 4.6), layout="constrained")
    for panel, kept, name in zip(panels, (plain, robust), ("Without the option", "With edge_faults=1"), strict=True):
        graph = nx.from_pandas_edgelist(kept, "src", "dst", "km")
        km, route = nx.bidirectional_dijkstra(nx.restricted_view(graph, [], [ends]), *trip, weight="km")
        draw_network(panel, airports, kept, f"{name}: {len(kept)} routes\n{trip[0]} to {trip[1]} takes {km:,} km")
        panel.plot(
            *airports.loc[route, ["lon", "lat"]].T.values, "o-", color="C1", linewidth=2.2, markersize=4, zorder=4
        )
        panel.plot(*airports.loc[list(ends), ["lon", "lat"]].T.values, color="C3", linewidth=2.2, linestyle=(0, (1, 1)))
        for code in {*route, *ends}:
            panel.annotate(code, airports.loc[code, ["lon", "lat"]].tolist(), (6, -3), textcoords="offset points")
        panel.collections[1].set(alpha=0.3)
        panel.set(xlim=(-125.5, -109), ylim=(36.5, 49.2))
    print(f"{ends} closes, and the flight {trip} has {flights.set_index(['src', 'dst']).km[trip]} km")
    save(figure, "closure")


def points() -> None:
    airports = pd.read_csv(AIRPORTS, index_col="id")
    figure, panels = plt.subplots(1, 2, figsize=(11, 3.3), layout="constrained")
    for panel, stretch in zip(panels, (1.5, 1.1), strict=True):
        links = sqlspanner.points(airports, stretch)
        draw_network(
            panel, airports, links, f"Stretch {stretch}: {len(links):,} links, {links['length'].sum():,.0f} km"
        )
    save(figure, "points")
