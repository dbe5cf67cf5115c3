"""A natural statement that would lose rows or mislead is an error, by scans and by probes, and changes nothing."""

import random

import pytest

from support import Database, Error, banded, pairs, skewed, spanner_of

ROWS = skewed(60, 900)
TEXT = "src TEXT, dst TEXT"
ROADS = [(101, 1, 2, 1), (102, 2, 3, 1), (103, 1, 3, 2)]
# So many rows make SQLite probe, and keep it from meeting the others.
FAR = [(f"far{i}", f"far{i + 1}") for i in range(3000)]


def refused(graph, call, *words, options=""):
    with pytest.raises(Error) as caught:
        graph.ask(call, options=options)
    assert [word for word in words if word not in str(caught.value)] == [], str(caught.value)


@pytest.mark.parametrize("in_transaction", [False, True])
@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("in_spanner3(src, dst, 42)", ["(1, 2) is no row", "edges", "absent=ignore"]),
        ("in_best_spanner(id, dst, 3, 'roads')", ["(101, 2) is no row", '"src" and "dst"']),
        ("in_best_spanner(dst, src, 3, 'roads', 'directed=true')", ["(2, 1) is no row", "(1, 2) is one"]),
        ("in_spanner(src, dst, 3, 0, 'old')", ["(3, 4) is no row"]),
        ("coalesce(spanner_importance(src, dst, 'old') > 3, false)", ["(3, 4) is no row"]),
        ("in_spanner_k2(src, dst, 2, 0, 'empty')", ["is no row"]),
        ("in_best_spanner(src, dst, 1, 'roads', 'pairs=empty')", ["has no pair"]),
        ("in_best_spanner(src, dst, 1, 'roads', 'pairs=loop')", ["has no pair"]),
        ("in_best_spanner(src, dst, 1, 'roads', 'pairs=back, directed=true')", ["from 4 to 1", "order"]),
        ("in_best_spanner(src, dst, 1, 'roads', 'keep=back')", ["(1, 4), which is no row", "absent=ignore"]),
        ("in_spanner3(src, dst, id, 'roads')", ["seed is new for every row", "101"]),
    ],
)
def test_a_refused_delete_changes_nothing(db, call, words, in_transaction):
    rows = [*ROADS, (104, 3, 4, 1)]
    db.table(rows, "roads", "id INT, src INT, dst INT, km INT").table([(8, 9)]).table([], "empty")
    db.table([row[1:3] for row in ROADS], "old").table([(4, 1)], "back").table([(1, 1)], "loop")
    db.run("BEGIN") if in_transaction else None
    db.fails(f"DELETE FROM roads WHERE NOT {call}", *words)
    db.run("COMMIT") if in_transaction else None
    assert db.rows("SELECT * FROM roads ORDER BY id") == rows


def test_a_refused_table_function_leaves_no_half_of_a_statement(any_sqlite):
    db = any_sqlite.table([("a", "b"), ("b", "NA")]).table([], "out", TEXT)
    db.run("BEGIN")
    db.fails("INSERT INTO out SELECT 1, 2 UNION ALL SELECT src, dst FROM spanner_edges(3, 1)", "missing value")
    assert db.rows("SELECT * FROM out") == []


@pytest.mark.parametrize("name", [int, "v{}".format, lambda v: v << 40], ids=["integers", "text", "wide"])
@pytest.mark.parametrize("options", ["", "directed=true", "method=greedy"])
def test_one_stranger_among_many_rows(db, name, options):
    """It is found wherever it stands, also in a batch that is otherwise one of the table's own."""
    rows = [(name(u), name(v)) for u, v in skewed(3000, 7000)]
    stranger = next(
        (rows[0][0], v) for _, v in rows if not {(rows[0][0], v), (v, rows[0][0])} & set(rows) and v != rows[0][0]
    )
    ask = f"SELECT count(*) FROM {{}} WHERE in_spanner3(src, dst, 1, 'edges', '{options}{{}}')".format
    db.table(rows).value(ask("edges", ""))
    for at in (0, 2047, 5000, 6999):
        db.table([*rows[:at], stranger, *rows[at + 1 :]], f"t{at}").fails(ask(f"t{at}", ""), "is no row")
        db.table(rows[:at] + rows[at + 1 :], f"without{at}")
        assert db.value(ask(f"t{at}", ", absent=ignore")) == db.value(ask(f"without{at}", ""))


@pytest.mark.parametrize("directed", [False, True])
def test_what_stays_false_or_null(make, directed):
    rows = [("a", "b", 2.0), ("b", "c", 1.0), ("a", "c", 0.0), ("y", "z", 0.0), *((*row, 1.0) for row in FAR)]
    graph = make(rows, f"{TEXT}, s DOUBLE", f"similarity=s, directed={directed}")
    for ends, want in [("'a', 'c'", False), ("'y', 'z'", False), ("'a', 'a'", False), ("'a', NULL", None)]:
        assert graph.ask(f"in_spanner3({ends}, 1, ...)") == [(want,)]
    for ends in ["'a', 'z'", "'a', 'far7'", "'p', 'q'", *["'c', 'a'", "'b', 'a'"] * directed]:
        refused(graph, f"in_spanner3({ends}, 1, ...)", f"({ends}) is no row")
        assert graph.ask(f"in_spanner3({ends}, 1, ...)", options=", absent=ignore") == [(False,)]
        assert graph.ask(f"spanner_path({ends}, 3, 1, ...)") == [(None,)]
    assert graph.ask("count(*) FROM t WHERE NOT in_spanner3(src, dst, 1, ...) AND src < 'f'") == [(1,)]
    assert graph.ask("spanner_distance('a', 'q', 1, 1, ...)") == [(None,)]


def test_a_column_weight_must_be_mentioned(make):
    graph = make([(1, 2, 100), (1, 3, 100), (2, 3, 1)], 'src INT, dst INT, "Weight" INT')
    for call in [
        "in_spanner(1, 2, 3, 1, ...)",
        "spanner_distance(1, 2, 1, 1, ...)",
        "* FROM spanner_neighbors(1, 3, 1, ...)",
    ]:
        refused(graph, call, 'column "Weight"', "weighted=true", "similarity=weight", "weighted=false")
    assert graph.ask("spanner_distance(1, 2, 1, 1, ...)", options=", weighted=false") == [(1,)]
    assert graph.ask("spanner_distance(1, 2, 1, 1, ...)", options=", weighted=true") == [(100,)]
    for call in ["in_spanner3(1, 2, 1, ...)", "in_spanner5(1, 2, 1, ...)", "in_spanner_k2(1, 2, 2, 1, ...)"]:
        assert graph.ask(call) == graph.ask(call, options=", weighted=false")


@pytest.mark.parametrize("flag", ["oneway", "One_Way", "is_bidirectional", "direction", "reverse_cost", "oneway_flag"])
def test_one_way_flags_must_be_mentioned(make, flag):
    graph = make([(1, 2, 1), (2, 3, 1)], f"src INT, dst INT, {flag} INT")
    refused(graph, "in_spanner3(1, 2, 1, ...)", f'column "{flag}"', "directed=true", "directed=false")
    for directed, want in [(True, None), (False, 2)]:
        assert graph.ask("spanner_distance(3, 1, 1, 1, ...)", options=f", directed={directed}") == [(want,)]


def test_other_tables_may_have_such_columns(db):
    db.table([(1, 2, 1), (2, 3, 1)], columns="src INT, dst INT, oneway_fare INT")
    db.table([(1, 2, 5, 1)], "other", "src INT, dst INT, weight INT, oneway INT")
    assert db.json("SELECT spanner_check('other', 3, 'edges', 'keep=other, pairs=other')")["ok"]


def test_options_that_vary_by_row_are_each_held_to_the_defaults(db):
    db.table([(1, 2, 5.0), (2, 3, 5.0)])
    ask = "SELECT in_spanner(src, dst, 1, 0, 'edges', CASE src WHEN 1 THEN 'weighted=false' ELSE '{}' END) FROM edges"
    assert db.rows(ask.format("weighted=true")) == [(True,), (True,)]
    db.fails(ask.format(""), "does not say what it is")


SUSPECTS = [
    *((("x", spelt), [f"'{spelt}'", "missing value"]) for spelt in ["NA", "#N/A", "<NA>", "null", "nan", "\\N", " "]),
    (("a", " None"), ["' None'", "missing value"]),
    (("a", "\t\t"), ["missing value"]),
    (("a", "1.15292e+18"), ["too large to be exact"]),
    (("src", "dst"), ["('src', 'dst')", "repeats a header"]),
    (("Source", "Target"), ["('Source', 'Target')", "repeats a header"]),
    (("A", "x"), ["'A'", "'a'", "letter case"]),
    *(((spelt, "b"), ["'a'", "do not show"]) for spelt in ["a\0\0", "\x1b[32ma\x1b[0m", "a\u200e"]),
    (("NEW YORK", "x"), ["'NEW YORK'", "'New York'"]),
    (("New York.", "x"), ["'New York.'", "full stop"]),
]


@pytest.mark.parametrize(("row", "words"), SUSPECTS, ids=[repr(row) for row, _ in SUSPECTS])
def test_suspect_ids(make, row, words):
    graph = make([("a", "New York"), ("New York", "b"), row, *FAR], TEXT)
    refused(graph, "spanner_distance('a', 'b', 1, 0, ...)", "ids=exact", *words)
    assert graph.ask("spanner_distance('a', 'b', 1, 0, ...)", options=", ids=exact") == [(2,)]


@pytest.mark.parametrize(("row", "words"), SUSPECTS[:11:5] + SUSPECTS[-2:], ids=range(5))
def test_suspect_ids_in_an_adjacency_table(duck, row, words):
    duck.table([("a", "New York"), row]).fails("FROM spanner_adjacency()", *words)
    duck.run("CREATE TABLE adjacency AS FROM spanner_adjacency('edges', 'ids=exact')")
    duck.fails("FROM spanner_edges(1, 0, 'adjacency')", *words)
    assert len(duck.rows("FROM spanner_edges(1, 0, 'adjacency', 'ids=exact')")) == 2


def test_rows_that_only_resemble_a_header(db):
    db.table([("source", "target"), ("source", "x"), ("u", "v")]).table([(1, 2)], "numbered", '"1" INT, "2" INT')
    assert len(db.rows("SELECT * FROM spanner_edges(1, 0)")) == 3
    assert db.rows("SELECT src, dst FROM spanner_edges(1, 0, 'numbered', 'src=1, dst=2')") == [(1, 2)]
    db.run("CREATE VIEW renamed AS SELECT src AS source, dst AS target FROM edges")
    db.fails("SELECT * FROM spanner_edges(1, 0, 'renamed')", "repeats a header")


def test_two_pairs_of_endpoint_columns(db):
    db.table([("a", "b", "osm", "new")], columns='"from" TEXT, "to" TEXT, source TEXT, target TEXT')
    db.fails("SELECT * FROM spanner_edges(3, 0)", "'src=source, dst=target' or the options 'src=from, dst=to'")
    assert db.rows("SELECT src, dst FROM spanner_edges(3, 0, 'edges', 'src=from, dst=to')") == [("a", "b")]
    db.table([("a", "b")], "plain").fails("SELECT spanner_check('edges', 3, 'plain')", "two pairs")
    if db.engine == "sqlite":
        db.run(*(f"SELECT spanner_index('edges', '{o}')" for o in ("src=from, dst=to", "src=source, dst=target")))
        assert (
            db.value("SELECT spanner_drop_index()")
            == db.value("SELECT spanner_drop_index('edges', 'src=from, dst=to')")
            > 0
        )


@pytest.mark.parametrize("large", [2.0**53, -(2.0**60)])
def test_a_float_that_is_too_large_to_be_an_id(db, large):
    db.table([(1.0, 2.0**53 - 1)], columns="src DOUBLE, dst DOUBLE")
    assert db.value("SELECT in_spanner3(src, dst, 9e18) FROM edges")
    db.insert("edges", [(1.0, large)])
    db.fails("SELECT * FROM spanner_edges(3, 0)", 'in column "dst" is a float too large', "CAST")


def test_a_narrow_float_is_too_large_sooner(duck):
    duck.table([(1, 2**24 - 1)], columns="src FLOAT, dst FLOAT").rows("FROM spanner_edges(3, 0)")
    duck.run("INSERT INTO edges VALUES (1, 16777217)")
    duck.fails("FROM spanner_edges(3, 0)", "too large to be exact")


@pytest.mark.parametrize("missing", [None, ""])
def test_rows_of_which_none_has_two_endpoints(make, missing, request):
    indexed = "spanner_index" in request.node.name  # which would refuse them too
    graph = make([("a", "b") if indexed else ("a|b", missing)] * 3000, TEXT)
    if indexed:
        graph.db.rows("UPDATE t SET src = 'a|b', dst = ?", missing)
    refused(graph, "spanner_distance('a', 'b', 1, 0, ...)", "every row of", "lacks an endpoint", "'a|b'")


def test_the_check_counts_pairs_without_a_path_and_misses_what_must_be_kept(db):
    db.table([(1, 2), (2, 3), (1, 3), (8, 9)]).table([(1, 2), (2, 3), (8, 9)], "kept")
    db.table([(1, 3), (1, 9), (2, 8)], "trips").table([(3, 1), (1, 2)], "must").table([(1, 9)], "apart")
    report = db.json("SELECT spanner_check('kept', 2, 'edges', 'pairs=trips')")
    assert (report["ok"], report["pairs"], report["pairs_without_path"]) == (True, 1, 2)
    for kept, missing in [("kept", 1), ("edges", 0)]:
        report = db.json(f"SELECT spanner_check('{kept}', 2, 'edges', 'keep=must')")
        assert (report["ok"], report["missing_keep"], report["violations"]) == (not missing, missing, 0)
    db.fails("SELECT spanner_check('kept', 2, 'edges', 'keep=trips')", "(1, 9), which is no row")
    db.fails("SELECT spanner_check('kept', 2, 'edges', 'pairs=apart')", "no pair of", "from 1 to 9")


@pytest.mark.parametrize("where", ["", "AND src < 9"])
@pytest.mark.parametrize(
    ("call", "name"),
    [
        ("in_spanner3(src, dst, CAST(random() * 1000000 AS BIGINT))", "seed"),
        ("in_spanner5(src, dst, src * 1000 + dst)", "seed"),
        ("in_best_spanner(src, dst, 2 + src * 1000 + dst, 'edges', 'effort=0')", "stretch"),
        ("in_spanner_k2(src, dst, 2, src * 1000 + dst)", "seed"),
    ],
)
def test_a_spanner_for_each_row(db, call, name, where):
    db.run(f"CREATE TABLE edges AS {banded(100, 5)}")
    db.fails(
        f"SELECT count(*) FROM (SELECT * FROM edges WHERE true {where}) WHERE {call}",
        f"the {name} is new for every row",
    )


def test_random_seeds_of_a_small_range(db):
    db.run(f"CREATE TABLE edges AS {banded(100, 5)}")
    r = random.Random(1)
    db.table([(*row, r.randrange(3000)) for row in db.rows("SELECT * FROM edges")], "drawn", "src INT, dst INT, s INT")
    db.fails("SELECT count(*) FROM drawn WHERE in_spanner3(src, dst, s)", "new for every row")
    if db.engine == "sqlite":
        db.fails(
            "SELECT count(*) FROM edges WHERE src < 5 AND in_spanner3(src, dst, abs(random()) % 5)", "new for every row"
        )


@pytest.mark.parametrize("order", ["s, n", "n, s", "(n * 7919 + s * s * 104729) % 10007"])
def test_a_sweep_keeps_working(db, order):
    rows = sorted({(min(row), max(row)) for row in skewed(20, 120) if row[0] != row[1]})
    db.table(rows).table(
        [(n, *row, s) for n, row in enumerate(rows) for s in range(50)], "t", "n INT, u INT, v INT, s INT"
    )
    db.run(f"CREATE TABLE sweep AS SELECT * FROM t ORDER BY {order}")
    kept = db.rows("SELECT u, v, s FROM sweep WHERE in_spanner3(u, v, s)")
    for seed in (0, 17, 49):
        assert pairs(row for row in kept if row[2] == seed) == spanner_of(rows, f"in_spanner3(src, dst, {seed})")


def test_other_right_uses_of_many_seeds(db):
    db.table([(1, 2), (2, 3)]).table([(s,) for s in range(300)], "seeds", "s INT").table(ROWS, "more")
    assert db.rows("SELECT in_spanner3(1, 2, 7), in_spanner3(2, 3, 8)") == [(True, True)]
    assert db.value("SELECT count(*) FROM seeds WHERE in_spanner3(1, 2, CAST(random() * 999 AS BIGINT))") == 300
    assert (
        db.value("SELECT count(*) FROM (SELECT * FROM seeds, edges WHERE in_spanner3(src, dst, s) ORDER BY random())")
        == 600
    )
    greedy = "in_spanner3(src, dst, {}, 'more', 'method=greedy')"
    assert db.kept(greedy.format("CAST(random() * 999 AS BIGINT)"), "more") == db.kept(greedy.format(0), "more")
    if db.engine == "sqlite":
        assert db.value("SELECT count(*) FROM seeds, edges WHERE in_spanner(src, dst, 1 + s, (SELECT random()))") == 600


def test_a_delete_by_random_seeds(driver):
    with Database(driver) as db:
        db.table(ROWS).fails("DELETE FROM edges WHERE NOT in_spanner3(src, dst, random())", "new for every row")
        assert db.rows("SELECT * FROM edges") == ROWS
