"""The recipes and examples on random graphs, in the columns of text that SQLite's import makes.

Some lengths are 0, and the others have 16 digits, which SQLite's CAST does not always round as we do.
"""

import csv
import io
import random
import sqlite3

import networkx as nx
import pytest

from support import RECIPES, ROOT, Database, recipe, shell

N = 14
R = random.Random(1)


def length():
    return R.choices(["0", "1276.597647712813", f"{R.uniform(500, 2000):.16g}"], [1, 2, 20])[0]


# Each is: an ID, two endpoints, a length, and 1, -1 or 0 for forwards, backwards or both.
LINKS = [(i, *R.sample(range(1, N + 1), 2), length(), R.choice([1, -1, 0])) for i in range(70)]
CELLS = {(u, v): "0" if u == v else length() for u in range(1, N + 1) for v in range(u, N + 1)}
CELLS |= {(v, u): cell for (u, v), cell in CELLS.items()}
LABELS = {v: f'"{v}", it\'s' for v in range(1, N + 1)}


def text(rows, header=None, separator=","):
    file = io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator="\n").writerows([*([header.split()] if header else []), *rows])
    return file.getvalue()


def arcs(forwards=(1, -1, 0), backwards=(1, -1, 0), value=float):
    """Each arc of the true graph, with the ID of its row."""
    ahead = [(i, u, v, value(w)) for i, u, v, w, way in LINKS if way in forwards]
    return [
        arc for arc in ahead + [(i, v, u, value(w)) for i, u, v, w, way in LINKS if way in backwards] if arc[3] >= 0
    ]


def inverse(cell):
    return 1 / float(cell) if float(cell) else -1


PLAIN = [link[1:4] for link in LINKS]
HOPS = arcs(value=lambda _: 1)
# A recipe's file, the true arcs, the table and options in which it leaves them, and the stretch of the IDs it prints.
CASES = {
    "A file with a header": (
        text([link[:4] for link in LINKS], "link_id from_node_id to_node_id length"),
        arcs(),
        None,
        1.5,
    ),
    "No header": (text(row[:2] for row in PLAIN), HOPS, "'pairs', ''", None),
    "SNAP: comment lines and tabs": (
        "# a\n# b\tc\n" + text([r[:2] for r in PLAIN], None, "\t"),
        HOPS,
        "'snap', ''",
        None,
    ),
    "KONECT: comment lines and spaces": ("% a\n" + text(PLAIN, None, " "), arcs(), "'konect', 'weighted=true'", None),
    "DIMACS: a letter before each line": (
        "c a 1 2 3\np sp 9 9\n" + text([("a", *row) for row in PLAIN], None, " "),
        arcs(backwards=()),
        "'dimacs', 'weighted=true, directed=true'",
        None,
    ),
    "SIF: a relation between the endpoints": (
        "".join(f"{u}  pp {' '.join(str(v) for a, v, _ in PLAIN if a == u)}\n" for u in LABELS),
        HOPS,
        "'network', ''",
        None,
    ),
    "A matrix": (
        text([CELLS[u, v] for v in LABELS] for u in LABELS),
        [(0, *pair, float(cell)) for pair, cell in CELLS.items()],
        "'cells', 'weighted=true'",
        None,
    ),
    "A matrix with labels": (
        text([["", *LABELS.values()], *([LABELS[u], *(CELLS[u, v] for v in LABELS)] for u in LABELS)]),
        [(0, LABELS[u], LABELS[v], 1 / (float(cell) + 2)) for (u, v), cell in CELLS.items()],
        "'positive', 'similarity=r'",
        None,
    ),
    "Decimal commas, and lengths that mean no edge": (
        text([(u, v, w.replace(".", ",")) for u, v, w in [*PLAIN, (1, 2, "inf")]], "src dst km"),
        arcs(),
        "'roads', 'weight=km'",
        None,
    ),
    "Gephi, and other similarities": (
        text([(u, v, i, w) for i, u, v, w, _ in LINKS], "Source Target Id Weight"),
        arcs(value=inverse),
        "'ties', 'similarity=Weight'",
        None,
    ),
    "OSMnx: one-way streets and parallel edges": (
        text([(u, v, i, w) for i, u, v, w, _ in LINKS], "u v key length"),
        arcs(backwards=()),
        None,
        1.2,
    ),
    "One-way flags": (
        text(
            [(*link[:4], int(not link[4])) for link in LINKS],
            "pathway_id from_stop_id to_stop_id length is_bidirectional",
        ),
        arcs(backwards=(0,)),
        "'arcs', 'weight=length, directed=true'",
        1.5,
    ),
    "AequilibraE: `direction`": (
        text(LINKS, "link_id a_node b_node distance direction"),
        arcs((0, 1), (0, -1)),
        "'arcs', 'weight=distance, directed=true'",
        1.5,
    ),
    "pgRouting: `reverse_cost`": (
        text(
            [(i, u, v, w if way >= 0 else -1, w if way <= 0 else -1) for i, u, v, w, way in LINKS],
            "id source target cost reverse_cost",
        ),
        arcs((0, 1), (0, -1)),
        "'open_ways', 'weight=cost, directed=true'",
        1.5,
    ),
    "TNTP: zones that no route may cross": (
        "<FIRST THRU NODE> 4\t\t\n\n~ a b ;\n" + "".join(f"\t{u:<5}\t{v:<5}\t9\t {w} \t1\t;\n" for u, v, w in PLAIN),
        [(i, u, -v if v < 4 else v, w) for i, u, v, w in arcs(backwards=())],
        "'split', 'weighted=true, directed=true'",
        None,
    ),
    "Untidy IDs": (text([(u, f"{v}.0") for u, v, _ in PLAIN] + [(1, "")], "src dst"), HOPS, "'tidy', ''", None),
}


def distances(some):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(arc[1:] for arc in some)
    return {(u, v): d for u, row in nx.all_pairs_dijkstra_path_length(graph) for v, d in row.items()}, list(graph)


@pytest.mark.parametrize("title", CASES)
def test_a_recipe_gives_the_true_graph(engine, tmp_path, title):
    content, true, rest, stretch = CASES[title]
    done = shell(engine, recipe(engine, title, tmp_path, content)[0], tmp_path, "made.db")
    assert (done.returncode, done.stderr) == (0, "")
    want, vertices = distances(true)
    with Database(engine, tmp_path / "made.db") as db:
        for u in vertices[:4] if rest else []:
            found = [db.value(f"SELECT spanner_distance(?, ?, 1, 1, {rest})", u, v) for v in vertices]
            reached = {v: distance for v, distance in zip(vertices, found, strict=True) if distance is not None}
            assert reached == pytest.approx({v: d for (start, v), d in want.items() if start == u}, rel=1e-12)
    if stretch:
        printed = done.stdout.splitlines()[: -1 if "OSMnx" in title else None]
        kept, _ = distances(arc for arc in true if str(arc[0]) in {line.split("|")[-1] for line in printed})
        assert len(printed) < len(LINKS)
        assert all(kept.get(pair, 1e99) <= stretch * d * (1 + 1e-12) for pair, d in want.items())


@pytest.mark.parametrize("title", sorted(set(RECIPES) - set(CASES)))
def test_a_recipe_without_a_file(tmp_path, title):
    script, printed = recipe("sqlite", title, tmp_path)
    assert "file=" not in RECIPES[title]
    assert shell("sqlite", script.replace(" INTEGER", " TEXT"), tmp_path).stdout == printed


def run_example(script, kind):
    """Make each table of edges that the script makes anew, with other lengths, and return what it selects."""
    results, statement, r = [], "", random.Random(1)
    with Database("sqlite") as db:
        for line in script.splitlines(True):
            if not sqlite3.complete_statement(statement := statement + line):
                continue
            rows = db.rows(statement)
            results += [] if "LIMIT" in statement else sorted(rows)
            for name in ("edges", "roads", "flights"):
                if f"CREATE TABLE {name} AS" in statement:
                    cursor = db.con.execute(f"SELECT * FROM {name}")
                    columns, rows = [column[0] for column in cursor.description], list(map(list, cursor))
                    for row in rows if "weight" in columns else []:
                        row[2] = 0 if r.random() < 0.01 else float(f"{row[2] * r.uniform(1, 1.1):.16g}")
                    db.run(f"DROP TABLE {name}")
                    rows = [tuple(map(str, row)) for row in rows] if kind == "TEXT" else rows
                    db.table(rows, name, ", ".join(f"{column} {kind}" for column in columns))
            statement = ""
    return results


@pytest.mark.parametrize("script", sorted((ROOT / "examples" / "sql").glob("*.sql")), ids=lambda path: path.stem)
def test_an_example_gives_the_same_on_text(script):
    if "Runs in SQLite and DuckDB" in (sql := script.read_text()):
        assert run_example(sql, "TEXT") == run_example(sql, "") != []
    else:
        assert "Runs in DuckDB" in sql or ".import" in sql


def test_the_backbone_keeps_a_bridge_of_length_0(db):
    script = (ROOT / "examples" / "sql" / "backbone.sql").read_text()
    rows = [("a", "b", "1276.597647712813"), ("b", "c", "0"), ("c", "d", "0"), ("b", "d", "2")]
    db.table(rows, columns="src TEXT, dst TEXT, weight TEXT").script(script[script.index("CREATE TABLE distortions") :])
    assert sorted(db.rows("SELECT * FROM backbone")) == [row[:2] for row in rows[:3]]
    assert db.value("SELECT max(distortion) FROM distortions") == float("inf")
