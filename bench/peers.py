"""Other libraries' spanners. Each function times the spanner call alone, on a graph that is already in memory."""

import ctypes
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np

from bench.data import ROOT, cached, download

IGRAPH, JGRAPHT, OGDF = "1.0.0", "1.5.3", "2025.10"
Timing = tuple[float, int]  # the median seconds, and the median number of edges kept


def _median(run: Callable[[int], int], runs: int) -> Timing:
    seconds, sizes = [], []
    for seed in range(runs):
        start = time.perf_counter()
        sizes.append(run(seed))
        seconds.append(time.perf_counter() - start)
    return statistics.median(seconds), statistics.median_low(sizes)


def _reported(command: list[str], limit: float | None) -> Timing:
    """Run a program that prints its own timing. Raise subprocess.TimeoutExpired after limit seconds in all."""
    printed = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, timeout=limit).stdout
    seconds, kept = printed.split()
    return float(seconds), int(kept)


def networkx(path: Path, stretch: int, weighted: bool, runs: int) -> Timing:
    import networkx as nx

    graph = nx.read_weighted_edgelist(path, nodetype=int)
    return _median(lambda seed: nx.spanner(graph, stretch, "weight" if weighted else None, seed).size(), runs)


def igraph_library() -> Path:
    """Build igraph's C library from its Python source package, whose wheels leave igraph_spanner out."""

    def build(path: Path) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            with tarfile.open(download(scratch, "--no-binary", "igraph", f"igraph=={IGRAPH}")) as archive:
                archive.extractall(scratch)
            options = ["-DCMAKE_BUILD_TYPE=Release", "-DBUILD_SHARED_LIBS=ON", "-DIGRAPH_WARNINGS_AS_ERRORS=OFF"]
            options += [f"-DIGRAPH_{part}_SUPPORT=OFF" for part in ("GLPK", "GRAPHML")]
            for step in ([f"igraph-{IGRAPH}/vendor/source/igraph", "-B", "out", *options], ["--build", "out", "-j2"]):
                subprocess.run(["cmake", *step], cwd=scratch, check=True, stdout=subprocess.DEVNULL)
            path.write_bytes(next(Path(scratch, "out", "src").glob("libigraph.*")).read_bytes())

    return cached(f"libigraph-{IGRAPH}.so", build)


def igraph(path: Path, stretch: int, weighted: bool, runs: int) -> Timing:
    lib = ctypes.CDLL(str(igraph_library()))
    lib.igraph_vector_int_size.restype = ctypes.c_int64
    rows = np.loadtxt(path)
    ends, lengths = np.ascontiguousarray(rows[:, :2], np.int64), np.ascontiguousarray(rows[:, 2])
    # Room for igraph's structs, whose fields are not needed.
    graph, edges, weights, kept = (ctypes.create_string_buffer(1024) for _ in range(4))
    failed = [
        lib.igraph_setup(),
        lib.igraph_vector_int_init_array(edges, ctypes.c_void_p(ends.ctypes.data), ctypes.c_int64(ends.size)),
        lib.igraph_vector_init_array(weights, ctypes.c_void_p(lengths.ctypes.data), ctypes.c_int64(lengths.size)),
        lib.igraph_vector_int_init(kept, ctypes.c_int64(0)),
        lib.igraph_create(graph, edges, ctypes.c_int64(0), False),
    ]

    def run(_: int) -> int:
        if any(failed) or lib.igraph_spanner(graph, kept, ctypes.c_double(stretch), weights if weighted else None):
            raise RuntimeError("igraph failed")
        return int(lib.igraph_vector_int_size(kept))

    return _median(run, runs)


def jgrapht_classpath() -> str:
    def fetch(artifact: str) -> Path:
        def copy(path: Path) -> None:
            with tempfile.TemporaryDirectory() as scratch:
                command = ["mvn", "-q", "dependency:copy", f"-Dartifact={artifact}", f"-DoutputDirectory={scratch}"]
                subprocess.run(command, cwd=scratch, check=True, stdout=sys.stderr)
                path.write_bytes(next(Path(scratch).glob("*.jar")).read_bytes())

        return cached(artifact.replace(":", "-") + ".jar", copy)

    return ":".join(str(fetch(name)) for name in (f"org.jgrapht:jgrapht-core:{JGRAPHT}", "org.jheaps:jheaps:0.14"))


def jgrapht(path: Path, stretch: int, weighted: bool, runs: int, limit: float | None = None) -> Timing:
    """JGraphT's greedy spanner has only the stretches 2k - 1, so an even one is rounded down."""
    source = ROOT / "bench" / "jgrapht" / "Spanner.java"
    return _reported(["java", "-cp", jgrapht_classpath(), str(source), str(path), str(stretch), str(runs)], limit)


def ogdf_program() -> Path:
    """Compile bench/ogdf/spanner.cc against the headers and the optimised libraries of OGDF's wheel."""

    def unpack(path: Path) -> None:
        with tempfile.TemporaryDirectory() as scratch:
            with zipfile.ZipFile(download(scratch, "--only-binary", "ogdf-wheel", f"ogdf-wheel=={OGDF}")) as wheel:
                wheel.extractall(scratch, [name for name in wheel.namelist() if "-debug" not in name])
            shutil.move(next(Path(scratch).glob("*.data/data")), path)

    def build(path: Path) -> None:
        home = cached(f"ogdf-{OGDF}", unpack).resolve()
        headers = [f"-I{home}/include", f"-I{home}/include/ogdf-release"]
        libraries = [f"-L{home}/lib", f"-Wl,-rpath,{home}/lib", "-lOGDF", "-lCOIN", "-pthread"]
        subprocess.run(["g++", "-O2", "-DNDEBUG", "-std=c++17", *headers, source, *libraries, "-o", path], check=True)

    source = ROOT / "bench" / "ogdf" / "spanner.cc"
    return cached(f"ogdf-{OGDF}-spanner-{zlib.crc32(source.read_bytes()):08x}", build)


def ogdf(path: Path, stretch: float, weighted: bool, runs: int, limit: float | None = None) -> Timing:
    return _reported([str(ogdf_program()), str(path), str(stretch), str(int(weighted)), str(runs)], limit)


PEERS: dict[str, Callable[[Path, int, bool, int], Timing]] = {
    "NetworkX": networkx,
    "igraph": igraph,
    "JGraphT": jgrapht,
}
