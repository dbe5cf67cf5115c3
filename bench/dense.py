"""Dense graphs with lengths, as Parquet files whose rows go by src. Each vertex has about 500 neighbours."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.spatial import KDTree

from bench.data import cached

DEGREE = 500
SHAPES = {"plane": 2, "six-dimensions": 6, "random": 0}
"""Points in a cube of so many dimensions are joined up to some distance. The last has random ends and lengths."""


def dense(shape: str, millions: int) -> Path:
    return cached(f"{shape}-{millions}M.parquet", lambda path: _write(path, SHAPES[shape], millions * 10**6))


def _write(path: Path, dimensions: int, edges: int) -> None:
    random, count = np.random.default_rng(1), 2 * edges // DEGREE
    points = random.random((count, dimensions))
    if dimensions:
        tree, sample = KDTree(points), KDTree(points[:2000])
        radii = np.geomspace(0.005, 0.6, 400)
        radius = np.interp(DEGREE + 1, sample.count_neighbors(tree, radii) / sample.n, radii)
        pairs = tree.query_pairs(radius, output_type="ndarray")
    else:
        pairs = random.integers(count, size=(edges, 2))
    pairs = pairs[np.argsort(pairs[:, 0], kind="stable")]
    with pq.ParquetWriter(path, pa.schema({"src": pa.int64(), "dst": pa.int64(), "weight": pa.float64()})) as file:
        for src, dst in map(np.transpose, np.array_split(pairs, edges >> 18 or 1)):
            lengths = (
                np.linalg.norm(points[src] - points[dst], axis=1) if dimensions else 1 + 99 * random.random(len(src))
            )
            file.write_table(pa.table({"src": src, "dst": dst, "weight": lengths}))
