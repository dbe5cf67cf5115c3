"""One measurement, in a process of its own, so that it starts cold and its peak memory is its own."""

import json
import os
import signal
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import sqlspanner

ENGINES = {"sqlite": "SQLite", "duckdb": "DuckDB"}


@dataclass
class Result:
    seconds: list[float]
    values: list[Any]
    peak: int  # bytes
    first_peak: int  # after the first statement
    processor: float  # the seconds of all statements together


def run(
    engine: str,
    path: Path,
    queries: list[str],
    threads: int = 2,
    timeout: float = 900,
    package: Path | None = None,
    repeats: int = 1,
) -> Result:
    """Run each query so many times on a new connection, or call a peer with the queries as arguments.

    package is the folder of another build's Python package, to use in place of this one.
    """
    env = os.environ | {"PYTHONPATH": str(package)} if package else None
    command = [sys.executable, "-m", "bench.measure", engine, str(path), str(threads), str(repeats)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True, env=env
    ) as child:
        try:
            printed, _ = child.communicate(json.dumps(queries).encode(), timeout)
        except subprocess.TimeoutExpired as error:
            raise TimeoutError(queries[0]) from error
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
    if child.returncode:
        raise RuntimeError(f"{engine} failed on {path.name}")
    return Result(*json.loads(printed))


def connect(engine: str, path: str, threads: str) -> Any:
    if engine == "sqlite":
        con = sqlite3.connect(f"file:{path}?mode=ro", uri=True)
        sqlspanner.load(con)
        return con
    duck = sqlspanner.connect(config={"threads": threads})
    duck.execute(f"SET enable_progress_bar = false; ATTACH '{path}' AS g (READ_ONLY); USE g")
    sqlspanner.load(duck)
    return duck


def peak() -> int:
    import resource

    if sys.platform != "linux":
        return max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    # On Linux, a process's own ru_maxrss starts at its parent's.
    own = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith("VmHWM"))
    return 1024 * max(int(own.split()[1]), resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)


def main(engine: str, path: str, threads: str, repeats: str) -> None:
    queries, seconds, values, first_peak, processor = json.load(sys.stdin), [], [], 0, 0.0
    if engine in ENGINES:
        for query in queries:
            with closing(connect(engine, path, threads)) as con:
                for _ in range(int(repeats)):
                    start, processor = time.perf_counter(), processor - time.process_time()
                    results = [con.execute(statement).fetchall() for statement in query.split("; ")]
                    seconds.append(time.perf_counter() - start)
                    values.append(results[-1][0][0])
                    processor += time.process_time()
                    first_peak = first_peak or peak()
    else:
        from bench.peers import PEERS

        stretch, runs = map(int, queries)
        timing = PEERS[engine](Path(path), stretch, False, runs)
        seconds, values = [timing[0]], [timing[1]]
    print(json.dumps([seconds, values, peak(), first_peak, processor]))


if __name__ == "__main__":
    main(*sys.argv[1:])
