"""The Dask job beside one process, on the same Parquet file."""

import json
import os
import subprocess
import sys
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import median

import psutil
from distributed import Client, LocalCluster

import sqlspanner
from bench import measure
from bench.data import HUGE, Graph, cached, open_duckdb
from bench.dense import SHAPES, dense
from bench.report import duration, heading, megabytes, ratio, row
from bench.rows import grouped_rows
from sqlspanner.dask import spanner

COLUMNS = ("Workers", "Partitions", "Time", "Processor time", "Each process's peak")


@dataclass
class Run:
    """No workers means DuckDB alone, with two threads. A worker has one."""

    path: str
    workers: int
    partitions: int | None = None
    stretch: float = 3
    options: str = ""


@dataclass
class Usage:
    kept: int
    partitions: int
    seconds: float
    cpu: float
    peaks: list[int]  # in bytes; on a cluster, the first is the scheduler's


def parquet(graph: Graph) -> Path:
    def write(path: Path) -> None:
        with open_duckdb(graph.duckdb(), read_only=True) as con:
            con.execute(f"COPY edges TO '{path}' (FORMAT parquet)")

    return cached(graph.name + ".parquet", write)


def cpu() -> float:
    """Return the processor time of this process, which has the scheduler, and of all that it starts."""
    return sum(sum(process.cpu_times()[:4]) for process in [psutil.Process(), *psutil.Process().children(True)])


def alone(run: Run) -> Usage:
    query = f"SELECT count(*) FROM '{run.path}' WHERE in_spanner(src, dst, ?, 42, '{run.path}', ?)"
    with sqlspanner.connect(config={"threads": 2}) as con:
        con.execute("SET enable_progress_bar = false")
        start, used = time.perf_counter(), cpu()
        kept = con.execute(query, [run.stretch, run.options]).fetchall()[0][0]
        return Usage(kept, 0, time.perf_counter() - start, cpu() - used, [measure.peak()])


def on_cluster(run: Run) -> Usage:
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=run.workers, **options) as cluster, Client(cluster) as client:
        start, used = time.perf_counter(), cpu()
        frame = spanner(run.path, run.stretch, 42, options=run.options, partitions=run.partitions)
        kept = int(frame.map_partitions(len).compute().sum())
        seconds, used = time.perf_counter() - start, cpu() - used
        return Usage(kept, frame.npartitions, seconds, used, [measure.peak(), *client.run(measure.peak).values()])


def fresh(run: Run) -> Usage:
    """Measure in a new process."""
    command = [sys.executable, "-m", "bench.cluster", json.dumps(asdict(run))]
    return Usage(**json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))


def shown(run: Run, beside: Usage | None = None) -> Usage:
    usage = fresh(run)
    if beside and beside.kept != usage.kept:
        sys.exit("the answers differ")
    cells = [duration(usage.seconds), duration(usage.cpu), ", ".join(map(megabytes, usage.peaks))]
    row([run.workers or "DuckDB alone", usage.partitions or "", *cells])
    return usage


def ratios(single: Usage, two: Usage, one: Usage) -> None:
    print(
        f"\n{single.kept:,} rows are kept. Two workers take {ratio(two.cpu / single.cpu)} the processor time of DuckDB "
        f"and each {ratio(max(two.peaks) / single.peaks[0])} its memory, and are {ratio(one.seconds / two.seconds)} "
        "as fast as one.",
        flush=True,
    )


def local() -> None:
    heading(f"Filtering {HUGE.name}", *COLUMNS)
    path = str(parquet(HUGE))
    single = shown(Run(path, 0))
    ratios(single, shown(Run(path, 2, 16), single), shown(Run(path, 1, 16), single))


def greedy() -> None:
    """The cluster's budget is a quarter of DuckDB's peak."""
    for shape in os.environ.get("SQLSPANNER_SHAPES", " ".join(SHAPES)).split():
        path, options = str(dense(shape, 100)), "method=greedy, weighted=true, memory="
        heading(f"Greedy on {shape}-100M at 1.5", *COLUMNS)
        single = shown(Run(path, 0, None, 1.5, options + "16GB"))
        two, one = (shown(Run(path, n, None, 1.5, options + str(single.peaks[0] // 4)), single) for n in (2, 1))
        ratios(single, two, one)


def partitions() -> None:
    graph = Graph("communities", 3)
    heading(f"Processor time of two workers on {graph.name}", "4 partitions", "16 partitions", "Ratio")
    runs = [[fresh(Run(str(parquet(graph)), 2, count)).cpu for count in (4, 16)] for _ in range(5)]
    few, many = map(median, zip(*runs, strict=True))
    row([duration(few), duration(many), ratio(many / few)])


def groups() -> None:
    path = str(cached("1000-groups.parquet", lambda path: grouped_rows(1000, 5000).to_parquet(path)))
    heading("1,000 groups of 5,000 rows, by best at 1.5", *COLUMNS)
    two = shown(Run(path, 2, None, 1.5, "per=day, weighted=true"))
    one = shown(Run(path, 1, None, 1.5, "per=day, weighted=true"), two)
    print(f"\nTwo workers are {ratio(one.seconds / two.seconds)} as fast as one.")


if __name__ == "__main__":
    asked = Run(**json.loads(sys.argv[1]))
    print(json.dumps(asdict(on_cluster(asked) if asked.workers else alone(asked))))
