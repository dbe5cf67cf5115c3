"""Any edge table as it is: named columns, similarities, empty cells and IDs that are written twice."""

import re

import networkx as nx
import pytest

from support import (
    NETWORK_FOLDER,
    ROOT,
    Database,
    Error,
    assert_stretch,
    graph_of,
    hops_unless_said,
    network_rows,
    pairs,
    skewed,
    spanner_of,
    with_weights,
)

ROWS = with_weights(skewed(200, 3000))


def assert_is_graph_of(graph, rows, ends, stretch=3, options=""):
    """Every function answers as on a standard table of these rows. Single edges come first, since they are probed."""
    with Database("sqlite") as standard:
        standard.table(rows)
        for u, v, *_ in rows[:6]:
            for call in [
                f"in_spanner(?, ?, {stretch}, 42, ...)",
                f"spanner_path(?, ?, {stretch}, 42, ...)",
                f"spanner_explain(?, ?, {stretch}, 42, ...) ->> '$.probes'",
                f"count(*) + 0 * length(CAST(? AS TEXT)) FROM spanner_neighbors(?, {stretch}, 42, ...)",
            ]:
                want = standard.rows(f"SELECT {call}".replace("...", "?, ?"), u, v, "edges", options)
                assert graph.ask(call, u, v) == want
        want = standard.kept(f"in_spanner(src, dst, {stretch}, 42, 'edges', '{options}')")
    assert pairs(graph.ask(f"{ends} FROM t WHERE in_spanner({ends}, {stretch}, 42, ...)")) == want
    if "probe" not in graph.options:
        assert pairs(graph.ask(f"* FROM spanner_edges({stretch}, 42, ...)")) == want


@pytest.mark.parametrize(
    ("src", "dst", "options"),
    [
        ("origin", "destination", "SRC = Origin , dst=DESTINATION"),
        ("dst", "x", "src=dst, dst=x"),
        ('"a, ""b"" = c:(d)"', '"it\'s; DROP TABLE t --"', 'dst="it\'s; DROP TABLE t --" ,src = "a, ""b"" = c:(d)"'),
        ("a", "forward", "src=a, dst=forward"),
    ],
)
def test_named_columns(make, src, dst, options):
    columns = f"{src} INT, {dst} INT, km DOUBLE, src TEXT, weight TEXT"
    graph = make([(*row, "decoy", "decoy") for row in ROWS], columns, options + ", weight=km", (src, dst))
    assert_is_graph_of(graph, ROWS, f"{src}, {dst}", 1.5, "weighted=true")


@pytest.mark.parametrize("kind", ["DOUBLE", "TEXT"])
def test_similarities(make, kind):
    graph = make([(900, 901, 0.0), *ROWS], f"src INT, dst INT, closeness {kind}", "similarity=closeness")
    lengths = [(u, v, 1 / w) for u, v, w in graph.db.rows("SELECT src, dst, CAST(closeness AS DOUBLE) FROM t") if w]
    assert graph.ask("in_spanner(900, 901, 1, 1, ...)") == [(False,)]
    assert_is_graph_of(graph, lengths, "src, dst", 1.5, "weighted=true")
    if "probe" not in graph.options:
        shortest = graph_of(lengths)
        assert all(w == shortest[u][v]["weight"] for u, v, w in graph.ask("* FROM spanner_edges(1.5, 42, ...)"))


@pytest.mark.parametrize("options", ["", "method=paper", "method=layered"])
def test_empty_text_is_missing(make, options):
    rows = [(f"v{u}", f"v{v}") for u, v, _ in ROWS]
    graph = make([*rows, *((u, "") for u, _ in rows[::2]), ("", "alone"), ("", "")], "src TEXT, dst TEXT", options)
    assert (
        graph.ask("in_spanner3(?, '', 42, ...)", rows[0][0])
        == graph.ask("spanner_path('', 1, 3, 42, ...)")
        == [(None,)]
    )
    assert graph.ask("* FROM spanner_neighbors('', 3, 42, ...)") == []
    assert_is_graph_of(graph, rows, "src, dst", 3, options)


def test_format_1_does_not_count_empty_text(sqlite):
    sqlite.script((ROOT / "tests" / "data" / "index-format-1.sql").read_text())
    rows, want = [row[:2] for row in ROWS], spanner_of(ROWS)
    sqlite.run("DELETE FROM edges")
    sqlite.insert("edges", rows)
    sqlite.kept("rowid < 300 AND in_spanner3(src, dst, 42)")
    sqlite.insert("edges", [(u, "") for u in range(0, 200, 2)])
    for u, v in rows[:60]:
        sqlite.run("PRAGMA user_version = 1")
        assert sqlite.value("SELECT in_spanner3(?, ?, 42)", u, v) == (frozenset((u, v)) in want)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("b", " b"),
        ("b\t", " b"),
        ("b", "b\u00a0"),
        ("\u3000b", "b"),
        ("\ufeffb", "b"),
        ("2", " 2"),
        ("2", "2.0"),
        ("-2.00", "-2.0"),
        ("2", " 2.0"),
        ("100000", "1e+05"),
        ("17", "1.7e1"),
        (str(2**63), f"{2**63}.0"),
    ],
)
def test_one_vertex_written_twice(make, a, b):
    graph = make([(a, "x"), ("x", b), ("y", "z")], "src TEXT, dst TEXT")
    for _ in range(2):
        with pytest.raises(Error, match=r"in_spanner3: .*the ID.*'ids=exact'") as caught:
            graph.ask("in_spanner3('x', ?, 42, ...)", a)
    assert (a in str(caught.value) or "too large" in str(caught.value)) and b in str(caught.value)
    assert graph.ask("count(*) FROM spanner_neighbors('x', 3, 42, ...)", options=", ids=exact") == [(2,)]


@pytest.mark.parametrize(
    ("stored", "asked"), [("{:<4}", "{}"), ("{:>6}", "{}"), ("{}.0", "{}"), ("v{} ", "v{}"), ("{}", " {}")]
)
def test_asking_about_a_vertex_in_another_spelling(make, stored, asked):
    graph = make([(stored.format(u), stored.format(u + 1)) for u in range(1, 40)], "src TEXT, dst TEXT")
    u, v = (int(text) if text.isdigit() else text for text in map(asked.format, (1, 2)))
    calls = [f"{name}(?, ?, 3, 42, ...)" for name in ("in_spanner", "spanner_path", "spanner_explain", "spanner_route")]
    calls += ["spanner_distance(?, ?, 1, 42, ...)", "length(CAST(? AS TEXT)) FROM spanner_neighbors(?, 3, 42, ...)"]
    # Here the call comes last, when the answers for the whole table are at hand.
    rows = "(SELECT src, dst FROM t UNION ALL SELECT CAST(? AS TEXT), CAST(? AS TEXT)) AS r"
    for call in calls:
        with pytest.raises(Error, match=r"the IDs .*, which is no vertex, .*'ids=exact'"):
            graph.ask(call, u, v)
    for function in ("in_spanner", "spanner_distance"):
        with pytest.raises(Error, match="which is no vertex"):
            query = f"WITH asked AS (SELECT * FROM {rows}) SELECT {function}(src, dst, 3, 42, ?, ?) FROM asked"
            graph.db.rows(query, u, v, graph.name, graph.options)
    assert graph.ask("spanner_distance(?, ?, 1, 42, ...)", u, v, options=", ids=exact") == [(None,)]
    assert graph.ask("spanner_distance(?, 777, 1, 42, ...)", stored.format(1)) == [(None,)]


@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("b", " b"),
        ("b\t", "b\u00a0"),
        ("2", "2.0"),
        (" 2", "2.00"),
        ("100000", "1e+05"),
        (f"{2**53 - 1}.0", f"{2**53 - 1}"),
    ],
)
def test_the_mend_for_an_id_written_twice_works(db, a, b):
    others = ["name", "other", "07", "7", "2.5", "3.5", "v1.0", "v1", "1e3", "1000", str(2**53)]
    db.table([("5", name) for name in [a, b, "", *others]])
    with pytest.raises(Error) as caught:
        db.kept()
    mend = re.search(", put (.*) in place", str(caught.value)).group(1)
    db.run(f"CREATE VIEW g AS SELECT src, {mend.replace('<column>', 'dst')} AS dst FROM edges")
    assert db.value("SELECT count(*) FROM spanner_edges(3, 1, 'g')") == 1 + len(others)


def test_ids_that_only_resemble_each_other(make):
    names = ["17", "017", "017.0", "+17", "17.5", "17.50", "1e3", "1000", "3.0", " c", "a b", "a  b", "A", "Na", "none"]
    graph = make([(name, "x") for name in names], "src TEXT, dst TEXT")
    for absent in ["'0017'", "'17.500'", "'B'", "'a   b'"]:
        assert graph.ask(f"in_spanner3({absent}, 'x', 42, ...)", options=", absent=ignore") == [(False,)]
    assert graph.ask("count(*) FROM spanner_neighbors('x', 3, 42, ...)") == [(len(names),)]


def test_one_table_indexed_for_two_pairs_of_columns(sqlite):
    rows = [(u, v, (7 * u) % 150, (u + v) % 150, 1.0) for u, v, _ in ROWS]
    sqlite.table(rows[:99], columns="src INT, dst INT, a INT, b INT, km REAL")
    sqlite.run("SELECT spanner_index()", "SELECT spanner_index('edges', 'src=a, dst=b, weight=km')")
    sqlite.insert("edges", rows[99:])
    for options, columns in [("", slice(2)), ("src=A, dst=b", slice(2, 4)), ("src=a, dst=b, weight=km", slice(2, 5))]:
        seen, edges = [], [row[columns] for row in rows]
        sqlite.trace(seen.append)
        got = sqlite.value("SELECT in_spanner3(?, ?, 42, 'edges', ?)", *edges[0][:2], options)
        call = f"in_spanner3(src, dst, 42, 'edges', 'weighted={'km' in options}')"
        assert got == (frozenset(edges[0][:2]) in spanner_of(edges, call))
        assert any("SELECT degree FROM" in sql for sql in seen)
    drop = "SELECT spanner_drop_index('edges', ?)"
    assert [sqlite.value(drop, options) for options in ["", "", "src=a, dst=B", "src=a, dst=b"]] == [19, 0, 19, 0]


@pytest.mark.parametrize(
    ("columns", "proposal"),
    [
        ("link_id from_node_id to_node_id length", "src=from_node_id, dst=to_node_id"),
        ("FromNodeId ToNodeId", "src=FromNodeId, dst=ToNodeId"),
        ("protein1 protein2 combined_score", "src=protein1, dst=protein2"),
        ("id start_time end_time start_station end_station", "src=start_station, dst=end_station"),
        ("id destination origin x1 x2", "src=origin, dst=destination"),
        ("voter candidate", None),
        ("id who whom start_date end_date", None),
        ("from_id to_id from_name to_name", None),
        ("a b", None),
    ],
)
def test_columns_are_proposed_only_where_names_make_them_plain(db, columns, proposal):
    db.table([], columns=", ".join(name + " INT" for name in columns.split()))
    listed = ", ".join(f'"{name}"' for name in columns.split())
    db.fails("SELECT in_spanner3(1, 2, 3)", listed, f"'{proposal or 'src=<column>, dst=<column>'}'")
    db.rows("SELECT * FROM spanner_edges(3, 1, 'edges', ?)", proposal) if proposal else None


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("src=a", ["go together"]),
        ("src=a, dst=nope", ['no column "nope"', '"a", "b", "km"']),
        ("src=a, dst=A", ["both endpoints"]),
        ("src=a, dst=b, weighted=true", ["no weight column", '"a", "b", "km"', "'weight=<column>'"]),
        ("src=a, dst=b, weight=miles", ['no column "miles"', '"a", "b", "km"']),
        ("weight=km, similarity=km", ["exclude each other"]),
        ("weight=km, weighted=false", ["contradicts"]),
        ('src="a, dst=b', ["double quotes"]),
        ("src=, dst=b", ["name of a column"]),
        ("ids=loose", ["must be exact"]),
        ("src=a, dst=b, similarity=km", ["has similarity -1", '"km"']),
    ],
)
def test_bad_column_options(db, options, words):
    db.table([(1, 2, -1.0)], columns="a INT, b INT, km DOUBLE")
    db.fails(f"SELECT in_spanner3(1, 2, 3, 'edges', '{options}')", "in_spanner3: ", *words)


@pytest.mark.parametrize("kind", ["DOUBLE", "TEXT"])
@pytest.mark.parametrize("bad", [-1.0, None])
def test_the_error_for_a_negative_or_missing_length_has_the_view_that_leaves_it_out(db, kind, bad):
    db.table([(1, 2, 0.5), (2, 3, bad), (3, 4, 10.0)], "ways", f"source INT, target INT, cost {kind}")
    with pytest.raises(Error, match=r"the edge \(2, 3\) has weight .* in column \"cost\"") as caught:
        db.rows("SELECT * FROM spanner_edges(3, 1, 'ways', 'weight=cost')")
    db.run(re.search("CREATE VIEW.*", str(caught.value)).group())
    assert sorted(db.rows("SELECT * FROM spanner_edges(3, 1, 'g', 'weight=cost')")) == [(1, 2, 0.5), (3, 4, 10)]


@pytest.mark.parametrize(
    ("kept", "stretch"),
    [
        ("* FROM roads WHERE km = 900", 900),
        ("* FROM roads", 1),
        ("a, b FROM roads WHERE km = 900", 1),
        ("a AS src, b AS dst, km AS weight FROM roads WHERE km = 900", 900),
        ("a AS u, b AS v, CAST(NULL AS DOUBLE) AS weight FROM roads", 1),
        ("a, b, km / 9 AS km FROM roads", 1),
    ],
)
def test_check_uses_the_kept_rows_own_weights(db, kept, stretch):
    db.table([(1, 2, 1.0), (2, 1, 900.0)], "roads", "a INT, b INT, km DOUBLE").run(
        f"CREATE TABLE kept AS SELECT {kept}"
    )
    report = db.json("SELECT spanner_check('kept', 1.5, 'roads', 'src=a, dst=b, weight=km')")
    assert (report["ok"], report["max_stretch"], report["measure"]) == (stretch == 1, stretch, "km")


@pytest.mark.parametrize("name", ["weight", "meetings"])
def test_check_with_similarities(db, name):
    rows = [(u, v, 0.25 + w) for u, v, w in ROWS[:600]]
    db.table(rows, columns=f"src INT, dst INT, {name} DOUBLE")
    rest = f"'edges', 'similarity={name}'"
    db.run(
        f"CREATE TABLE listed AS SELECT * FROM spanner_edges(2, 1, {rest})",
        f"CREATE TABLE filtered AS SELECT * FROM edges WHERE in_spanner(src, dst, 2, 1, {rest})",
        f"CREATE TABLE weak AS SELECT src, dst, {name} / 3 AS {name} FROM filtered",
    )
    listed, filtered, weak = (
        db.json(f"SELECT spanner_check('{t}', 2, {rest})") for t in ("listed", "filtered", "weak")
    )
    graph, kept = graph_of([(u, v, 1 / w) for u, v, w in rows]), graph_of(db.rows("SELECT * FROM listed"))
    most = max(nx.dijkstra_path_length(kept, u, v) / w for u, v, w in graph.edges(data="weight"))
    assert listed == filtered
    assert (listed["ok"], listed["max_stretch"], listed["measure"]) == (True, pytest.approx(most), f"1/{name}")
    assert (weak["ok"], weak["max_stretch"]) == (False, pytest.approx(3 * most))


def test_check_says_what_it_measured(db):
    db.table([(1, 2, 1.0, 1.0)], columns='src INT, dst INT, "Weight" DOUBLE, km DOUBLE').table([], "bare")
    for table, options, measure, ignored in [
        ("edges", "weighted=false", "hops", "Weight"),
        ("edges", "weighted=true", "Weight", None),
        ("edges", "weight=km", "km", "Weight"),
        ("bare", "", "hops", None),
    ]:
        report = db.json("SELECT spanner_check(?, 3, ?, ?)", table, table, options)
        assert (report["measure"], report.get("ignored_column")) == (measure, ignored)


@pytest.mark.parametrize(
    ("rows", "skipped"),
    [
        ([], 0),
        ([("a", "a")], 0),
        ([("a", ""), ("", "b"), ("", ""), ("a", "a")], 3),
        ([("a", "b"), ("", "b"), ("c", "c")] * 3000, 3000),
        ([("a", "b"), (None, "")], 1),
    ],
    ids=range(5),
)
def test_check_counts_the_rows_that_lack_an_endpoint(db, rows, skipped):
    db.table([(*row, 1.0) for row in rows], columns="src TEXT, dst TEXT, weight DOUBLE")
    db.run("CREATE TABLE whole AS SELECT * FROM edges WHERE src <> '' AND dst <> ''")
    for options in ("", "weighted=true", "directed=true") * 2:
        for table, want in [("edges", (skipped, True)), ("whole", (0, True))]:
            report = db.json("SELECT spanner_check('edges', 3, ?, ?)", table, hops_unless_said(options))
            assert (report["skipped_rows"], report["ok"]) == want and "similar_ids" not in report


@pytest.mark.parametrize(
    "pair",
    [
        ("Ann", "ann"),
        ("ANN", "Ann"),
        ("Inc", "Inc."),
        ("e\u0301", "\u00e9"),
        ("AB", "\uff21\uff22"),
        ("STRASSE", "stra\u00dfe"),
        (17, "\uff117"),
    ],
)
def test_check_lists_similar_ids(db, pair):
    names = [*map(str, pair), "Anne", "e", "x..", "x", "017"]
    report = db.table([("hub", name) for name in names]).json("SELECT spanner_check('edges', 3, 'edges', 'ids=exact')")
    assert (report["ok"], report["similar_ids"]) == (True, [list(pair)])


def test_check_lists_only_a_few_similar_ids(db):
    db.table([(f"V{i:03}", f"v{i:03}") for i in reversed(range(100))])
    assert db.json("SELECT spanner_check('edges', 3, 'edges', 'ids=exact')")["similar_ids"] == [
        [f"V00{i}", f"v00{i}"] for i in range(5)
    ]


NETWORKS = {
    "brain": ("region1", "region2", "similarity=correlation"),
    "routes": ("origin", "destination", "weight=km"),
    "bay": ("from_sensor", "to_sensor", "weight=metres"),
    "wikivote": ("voter", "candidate", ""),
    "pr1002": ("a", "b", "weight=length"),
}


@pytest.mark.parametrize("name", NETWORKS)
@pytest.mark.more
def test_real_graphs_by_their_own_column_names(name):
    src, dst, weight = NETWORKS[name]
    rest, results = f"'t', 'src={src}, dst={dst}, {weight}'", []
    header, *rows = network_rows(name)
    for engine in ("sqlite", "duckdb"):
        with Database(engine) as db:
            if engine == "sqlite":
                db.table(rows, "file", ", ".join(column + " TEXT" for column in header))
            else:
                db.run(f"CREATE TABLE file AS FROM '{NETWORK_FOLDER / name}.csv.gz'")
            points = "p.id AS a, q.id AS b, sqrt(1.0 * (p.x - q.x) * (p.x - q.x) + (p.y - q.y) * (p.y - q.y)) AS length"
            db.run(f"CREATE TABLE t AS SELECT {points} FROM file p, file q WHERE p.id + 0 < q.id + 0"
                   if name == "pr1002" else "CREATE TABLE t AS SELECT * FROM file")  # fmt: skip
            db.run(f"CREATE TABLE kept AS SELECT * FROM t WHERE in_spanner({src}, {dst}, 3, 42, {rest})")
            results.append({frozenset(map(int, row)) for row in db.rows(f"SELECT {src}, {dst} FROM kept")})
            if engine == "duckdb":
                report = db.json(f"SELECT spanner_check('kept', 3, {rest})")
    assert results[0] == results[1]
    assert report["ok"] and len(results[0]) == report["kept"] < report["edges"]
    if not weight:
        assert_stretch([tuple(map(int, row)) for row in rows], results[0], 3)
