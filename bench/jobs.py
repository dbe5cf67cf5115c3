"""Jobs at full size, from Python: many places, a depot, and full matrices."""

import json
import os
import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import geometric_mean, median
from subprocess import check_output
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

import sqlspanner
from bench.change import build_of
from bench.data import NETWORKS, generated
from bench.report import duration, heading, megabytes, ratio, row


def processor_time(call: Callable[[], Any], rounds: int = 3) -> tuple[float, Any]:
    times = []
    for _ in range(rounds):
        start = time.process_time()
        result = call()
        times.append(time.process_time() - start)
    return median(times), result


def trees() -> None:
    if not NETWORKS.is_dir():
        return
    columns = ["Ours", "At effort=100", "NetworkX's", "Time", "Against NetworkX's"]
    heading("Steiner trees against the best known", "Instance", "Places", *columns)
    all_edges, terminals = (pd.read_csv(NETWORKS / f"steiner_many{part}.csv.gz") for part in ("", "_terminals"))
    ratios = []
    for name, edges in all_edges.groupby("instance"):
        own, graph = terminals[terminals.instance == name], nx.from_pandas_edgelist(edges, "src", "dst", "weight")
        places = own.terminal.tolist()
        ours = partial(sqlspanner.spanner, graph, float("inf"), weight="weight", places=places)
        took, tree = processor_time(ours)
        theirs, other = processor_time(partial(nx.approximation.steiner_tree, graph, places, method="mehlhorn"))
        ratios.append([t.size("weight") / own.best_known.iloc[0] for t in (tree, ours(effort=100), other)])
        row([name, len(places), *(f"{r:.4f}" for r in ratios[-1]), duration(took), ratio(took / theirs)])
    row(["geometric mean", "", *(f"{geometric_mean(column):.4f}" for column in zip(*ratios, strict=True)), "", ""])


def depot() -> None:
    sizes = (10_000, 100_000, 1_000_000)
    heading("From one vertex of a grid to all", "Lengths", "Stretch", *(f"{size:,} edges" for size in sizes), "Growth")
    for whole, stretch in ((True, 1), (False, 1), (True, 1.3), (False, 1.3), (False, float("inf"))):
        times = []
        for size in sizes:
            edges = pd.DataFrame(generated("grid", str(size), "uniform")).round(0 if whole else 12)
            pairs = pd.DataFrame({"src": 0, "dst": np.union1d(edges.src, edges.dst)})
            times.append(processor_time(partial(sqlspanner.spanner, edges, stretch, weight="weight", pairs=pairs))[0])
        row(["whole" if whole else "fractions", stretch, *map(duration, times), ratio(times[2] / times[1])])


LARGE = """import json, resource, time, numpy, scipy.spatial, sqlspanner
points = numpy.random.default_rng(1).random((5000, 2))
matrix = scipy.spatial.distance.cdist(points, points)
start = time.process_time()
length = sqlspanner.spanner(matrix, 1.2).sum() / 2
print(json.dumps([time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss << 10, length]))"""


def matrices() -> None:
    heading("Stretch 1 on all distances", "Points", "Time", "Against importance")
    random = np.random.default_rng(1)
    sets = {
        "300 in the plane": random.random((300, 2)),
        "1,000 in the plane": random.random((1000, 2)),
        "324 of a lattice": np.indices((18, 18)).reshape(2, -1).T,
        "500 on a line, with exact distances": random.random((500, 1)),
        "500 on a line, with rounded ones": random.normal(size=(500, 1)),
    }
    for name, points in sets.items():
        matrix = cdist(points, points)
        ours = processor_time(partial(sqlspanner.spanner, matrix, 1))[0]
        row([name, duration(ours), ratio(ours / processor_time(partial(sqlspanner.importance, matrix))[0])])
    heading("5,000 points at stretch 1.2", "Build", "Processor time", "Peak of the process", "Length")
    release = os.environ | {"PYTHONPATH": str(build_of(os.environ["SQLSPANNER_RELEASE"]))}
    for name, env in (("this", None), ("the last release", release)):
        seconds, peak, length = json.loads(check_output([sys.executable, "-c", LARGE], env=env))
        row([name, duration(seconds), megabytes(peak), f"{length:.1f}"])
