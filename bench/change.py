"""Whether a change has cost speed: this build beside that of another commit, taking turns.

The other build runs twice in each turn. How far it differs from itself is the noise.
"""

import os
import subprocess
from collections.abc import Callable
from pathlib import Path
from statistics import median

from bench import adjacency
from bench.data import CACHE, LARGE, ROOT, SMALL, SMALL_LENGTHS, TEXT, Graph
from bench.measure import ENGINES, Result, run
from bench.report import duration, heading, ratio, row
from bench.whole import Filter

ROUNDS = 7


def build_of(commit: str) -> Path:
    """Return the folder of a commit's Python package."""
    name = subprocess.run(["git", "rev-parse", "--short", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    folder = CACHE / f"build-{name.decode().strip()}"
    if not (folder / "python" / "sqlspanner" / "sqlspanner.duckdb_extension").exists():
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x"], cwd=folder, check=True, input=archive)
        subprocess.run([folder / "build.sh"], check=True, stdout=subprocess.DEVNULL)
    return folder / "python"


def compare(name: str, base: Path, measure: Callable[[Path | None], Result]) -> None:
    builds = [base, None, base]
    times: list[list[float]] = [[] for _ in builds]
    answers = set()
    for turn in range(ROUNDS):
        for i in ((turn + step) % 3 for step in range(3)):
            result = measure(builds[i])
            times[i].append(median(result.seconds))
            answers.add(repr(result.values))
    if len(answers) > 1:
        raise AssertionError(f"the builds disagree on {name}")
    first, here, second = map(median, times)
    there = median(times[0] + times[2])
    fastest = min(times[1]) / min(times[0]), min(times[2]) / min(times[0])
    row([name, duration(there), duration(here), *map(ratio, (here / there, second / first, *fastest))])


def main() -> None:
    commit = os.environ.get("SQLSPANNER_BASE") or os.environ["SQLSPANNER_RELEASE"]
    base = build_of(commit)
    ratios = ["Here against there", "There against itself", "The same by fastest runs", "Against itself"]
    heading(f"Beside {commit}", "What", "There", "Here", *ratios)

    def queries(name: str, engine: str, path: Path, sql: list[str], repeats: int = 1) -> None:
        compare(
            f"{name}, {ENGINES[engine]}", base, lambda package: run(engine, path, sql, package=package, repeats=repeats)
        )

    for graph in (SMALL, LARGE, TEXT):
        for engine in ENGINES:
            queries(f"filter of {graph.name}", engine, graph.file(engine), [Filter(graph, engine).query()])
    by_index = 'SELECT count(*) FROM edges INDEXED BY "sqlspanner:edges:forward" WHERE in_spanner3(src, dst, 42)'
    queries("filter of communities-1M in the order of an index", "sqlite", SMALL.indexed_sqlite(), [by_index])
    distances = "SELECT max(spanner_distance(1, dst, 3, 42, 'edges', 'weighted=true')) FROM edges"
    for engine in ENGINES:
        queries(
            "spanner_edges of communities-1M",
            engine,
            SMALL.file(engine),
            ["SELECT sum(src + dst) FROM spanner_edges(3, 42)"] * 3,
        )
        queries("distances in communities-1M-lengths", engine, SMALL_LENGTHS.file(engine), [distances])
    for stretch in (3, 5):
        edges = [f"SELECT in_spanner{stretch}({u}, {v}, 42)" for u, v in LARGE.sample(100)]
        queries(f"cold edge of communities-10M at stretch {stretch}", "sqlite", LARGE.indexed_sqlite(), edges)
    edges = [f"SELECT in_spanner3({u}, {v}, 42, 'g.main.adjacency', 'probe=true')" for u, v in LARGE.sample(9)]
    queries("cold edge of its adjacency table", "duckdb", adjacency.stored(LARGE), edges)
    named = Graph("communities", 1, text=True)
    edges = [f"SELECT in_spanner3('{u}', '{v}', 42)" for u, v in named.sample(100)]
    queries(f"cold edge of {named.name}", "sqlite", named.indexed_sqlite(), edges)
    edges = [f"SELECT in_spanner3('{u}', '{v}', 42, 'g.main.adjacency', 'probe=true')" for u, v in named.sample(9)]
    queries("cold edge of its adjacency table", "duckdb", adjacency.stored(named), edges)
    making = "SELECT count(*) FROM spanner_adjacency('edges', 'memory=16MB')"
    queries("adjacency table of communities-1M, on disk", "duckdb", SMALL.duckdb(), [making])
    for call in ("in_spanner3(src, dst, 42) FROM edges", "spanner_check('edges', 3)", "* FROM spanner_edges(3, 42)"):
        name = call.removeprefix("* FROM ").split("(")[0]
        queries(f"planning `{name}`", "duckdb", SMALL.duckdb(), [f"EXPLAIN SELECT {call}"], repeats=100)
