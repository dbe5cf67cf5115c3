"""The backend for NetworkX against NetworkX's own spanner. Both get a graph that is in memory, and return one."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

from bench.data import ROOT, network, real_graphs
from bench.report import duration, heading, row

RUNS = 5


def install(folder: Path) -> None:
    """NetworkX finds a backend only in an installed package, and only while it is being imported."""
    subprocess.run([ROOT / "build.sh", "wheel", "", folder], check=True)
    command = [
        sys.executable,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--target",
        str(folder),
    ]
    subprocess.run([*command, *folder.glob("*.whl")], check=True)
    sys.path.append(str(folder))


def compare() -> None:
    import networkx as nx

    heading("The backend", "Graph", "Stretch", "NetworkX", "Edges kept", "Backend", "Edges kept", "Faster")
    for source in filter(None, [*real_graphs(), network("brain"), network("pr1002")]):
        graph: Any = nx.read_weighted_edgelist(source.simple(source.weighted), nodetype=int)
        seconds: dict[str, list[float]] = {"networkx": [], "sqlspanner": []}
        sizes: dict[str, list[int]] = {name: [] for name in seconds}
        for seed in range(RUNS):
            for name in seconds:
                start = time.perf_counter()
                kept = nx.spanner(graph, 3, "weight" if source.weighted else None, seed, backend=name)
                seconds[name].append(time.perf_counter() - start)
                sizes[name].append(kept.size())
                del kept
        theirs, ours = map(statistics.median, seconds.values())
        their_size, our_size = (f"{statistics.median(counts):,}" for counts in sizes.values())
        row([source.name, 3, duration(theirs), their_size, duration(ours), our_size, f"{theirs / ours:.1f}×"])


def main() -> None:
    """NetworkX may have been imported by another part, so this runs in a process of its own."""
    subprocess.run([sys.executable, "-m", "bench.backend"], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        install(Path(scratch))
        compare()
