"""The Dask job beside one process, on the same Parquet file."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import psutil
from distributed import Client, LocalCluster

import sqlspanner
from bench import measure
from bench.data import HUGE, Graph, cached, open_duckdb
from bench.report import duration, heading, megabytes, ratio, row
from sqlspanner.dask import spanner


@dataclass
class Usage:
    kept: int
    seconds: float
    cpu: float
    peak: int  # of one process, in bytes


def parquet(graph: Graph) -> Path:
    def write(path: Path) -> None:
        with open_duckdb(graph.duckdb(), read_only=True) as con:
            con.execute(f"COPY edges TO '{path}' (FORMAT parquet)")

    return cached(graph.name + ".parquet", write)


def cpu() -> float:
    """Return the processor time of this process, which has the scheduler, and of its workers."""
    return sum(sum(process.cpu_times()[:2]) for process in [psutil.Process(), *psutil.Process().children(True)])


def alone(path: Path) -> Usage:
    with sqlspanner.connect(config={"threads": 2}) as con:
        con.execute("SET enable_progress_bar = false")
        start, used = time.perf_counter(), cpu()
        kept = con.execute(f"SELECT count(*) FROM '{path}' WHERE in_spanner3(src, dst, 42, '{path}')").fetchall()[0][0]
        return Usage(kept, time.perf_counter() - start, cpu() - used, measure.peak())


def on_cluster(path: Path, workers: int, partitions: int) -> Usage:
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=workers, **options) as cluster, Client(cluster) as client:
        start, used = time.perf_counter(), cpu()
        kept = int(spanner(path, 3, 42, partitions=partitions).map_partitions(len).compute().sum())
        return Usage(kept, time.perf_counter() - start, cpu() - used, max(client.run(measure.peak).values()))


def fresh(path: Path, workers: int, partitions: int) -> Usage:
    """Measure in a new process. No workers means DuckDB alone."""
    command = [sys.executable, "-m", "bench.cluster", str(path), str(workers), str(partitions)]
    usage = Usage(**json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout))
    name = f"{workers} of one thread" if workers else "DuckDB alone, two threads"
    row([name, partitions or "", duration(usage.seconds), duration(usage.cpu), megabytes(usage.peak)])
    return usage


def main() -> None:
    heading(f"Filtering {HUGE.name}", "Workers", "Partitions", "Time", "Processor time", "A process's peak")
    single, few, many, one = (fresh(parquet(HUGE), *shape) for shape in [(0, 0), (2, 4), (2, 16), (1, 16)])
    if len({usage.kept for usage in (single, few, many, one)}) > 1:
        sys.exit("the answers differ")
    heading("Ratios at 16 partitions", "What", "Ratio")
    row(["A worker's peak against one process's", ratio(many.peak / single.peak)])
    row(["Processor time against one process's", ratio(many.cpu / single.cpu)])
    row(["Time with one worker against two", ratio(one.seconds / many.seconds)])


if __name__ == "__main__":
    file, workers, partitions = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
    print(json.dumps(vars(on_cluster(file, workers, partitions) if workers else alone(file))))
