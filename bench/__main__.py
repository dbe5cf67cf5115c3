"""./build.sh bench [PART...] prints the tables of the docs. The figures in one table are from one run."""

import importlib
import sys

# Each part's functions, and what they measure.
PARTS = {
    "headline": ("headline.main", "the README's times and shares of edges"),
    "whole": ("whole.tables", "filters of whole tables, by local and layered"),
    "ids": ("whole.untidy_ids", "the cost of looking for IDs that are written twice"),
    "peers": ("whole.beside_peers", "time beside NetworkX, igraph and JGraphT"),
    "backend": ("backend.main", "the backend beside NetworkX's own spanner"),
    "rows": ("rows.beside_filters", "the function spanner beside the filter with the same method"),
    "groups": ("rows.groups", "the option per, beside building each group's spanner in Go"),
    "vertex": ("rows.one_vertex", "one vertex's rows of a virtual table, beside spanner_neighbors"),
    "frames": ("frames.main", "sqlspanner.spanner on a dataframe beside the same filter in DuckDB"),
    "edge": ("edges.in_sqlite", "single edges in SQLite"),
    "worst-edge": ("edges.at_worst", "the slowest single edge and distance in SQLite, beside a filter of the table"),
    "huge": ("edges.of_huge_table", "single edges among 100 million"),
    "adjacency": ("adjacency.edge adjacency.making", "adjacency tables"),
    "greedy": ("greedy.tables greedy.points greedy.check", "method=greedy and spanner_check"),
    "best": ("best.real best.large best.reduction", "method=best beside greedy, and its transitive reduction"),
    "optimum": ("optimum.main", "method=best and greedy beside the optimum of small graphs"),
    "importance": ("importance.sizes importance.budgets", "spanner_importance beside greedy and NetworKit's scores"),
    "scoring": ("importance.real_times importance.large_times", "its time beside greedy's"),
    "pairs": ("purposes.zones purposes.steiner purposes.many_places", "the option pairs, beside SciPy and NetworkX"),
    "trees": ("jobs.trees", "Steiner trees of many places, beside NetworkX's and the best known"),
    "depot": ("jobs.depot", "how the time grows for the pairs from one vertex to all"),
    "matrices": ("jobs.matrices", "full matrices of distances, beside importance and the last release"),
    "pictures": ("pictures.main", "sqlspanner.draw with bundles, beside Matplotlib alone"),
    "maps": ("maps.bundles maps.coquimbo maps.closure maps.points", "draws the maps of the guides"),
    "keep": ("purposes.changes purposes.planning", "the option keep and spanner_violations, beside a check"),
    "faults": ("faults.sizes faults.times", "edge_faults and vertex_faults, beside the same call without them"),
    "survivors": ("optimum.with_faults faults.augmentation", "one fault, beside the optimum and NetworkX"),
    "points": (
        "points.peers points.lengths points.shortcuts",
        "spanner_points beside other graphs of points, and its times",
    ),
    "many-points": ("points.growth points.shapes", "how its time grows, up to a million points"),
    "distances": ("distances.pairs distances.backbone", "spanner_distance beside SciPy and distanceclosure"),
    "shapes": ("shapes.reductions shapes.sample", "how time grows on many shapes; $SQLSPANNER_SHAPES picks some"),
    "dags": ("shapes.reductions", "the first table of that alone, the transitive reduction of three kinds of DAG"),
    "all-shapes": ("shapes.whole", "the same at every stretch, which takes hours"),
    "backbone": ("shapes.backbone", "the backbone query beside spanner_check, on those shapes"),
    "dask": ("cluster.local cluster.partitions cluster.groups", "the Dask job by local, and with groups"),
    "dask-greedy": ("cluster.greedy", "by greedy, on 100 million edges; $SQLSPANNER_SHAPES picks some graphs"),
    "libraries": ("compare.main", "edges kept beside the graph libraries, and the growth of distances"),
    "sizes": ("sizes.real sizes.hard sizes.large", "edges kept by each method"),
    "roads": ("sizes.roads", "edges kept of road networks"),
    "theorems": ("theorems.main", "the growth of size and probes that the theorems bound"),
    "change": ("change.main", "this build beside that of another commit: $SQLSPANNER_BASE, or the last release"),
}

if __name__ == "__main__":
    if not sys.argv[1:] or not set(sys.argv[1:]) <= set(PARTS):
        print("usage: ./build.sh bench PART...\n", *(f"  {name:<12}{PARTS[name][1]}" for name in PARTS), sep="\n")
        sys.exit(2 if sys.argv[1:] else 0)
    for part in sys.argv[1:]:
        for module, function in (name.split(".") for name in PARTS[part][0].split()):
            getattr(importlib.import_module(f"bench.{module}"), function)()
