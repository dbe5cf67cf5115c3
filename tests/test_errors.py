"""Bad input gets an error that names the function, the cause and the fix."""

import pytest

from support import SEARCH_PATH, banded, skewed

VALID = "method, seed, weighted, r, n, memory and probe"
NO_SEED = ["the seed is missing", "in_best_spanner"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        ("in_spanner3(1, 2, NULL)", ["seed must be an integer", "NULL"]),
        ("in_spanner5(NULL, 2, 1.5)", ["seed must be an integer", "1.5"]),
        ("in_spanner3(1, 2, 'abc')", ["seed", "'abc'"]),
        ("in_spanner3(1, 2)", NO_SEED),
        ("in_spanner(1, 2, 3)", NO_SEED),
        ("in_spanner(1, 2, 3, 'roads')", NO_SEED),
        ("in_spanner(1, 2, 1.5, 'roads', 'weight=weight')", NO_SEED),
        ("spanner_distance(1, 2, 1.5, 'roads', 'weight=weight')", NO_SEED),
        ("* FROM spanner_edges(3)", NO_SEED),
        ("* FROM spanner_edges(1.5, 'roads', 'weight=weight')", NO_SEED),
        ("* FROM spanner_neighbors(1, 1.5, 'roads', 'weight=weight')", NO_SEED),
        ("in_best_spanner(1, 2, 3, 'edges', 'method=greedy')", ["always best", "in_spanner"]),
        ("in_best_spanner(1, 2, 3, 42)", ["edges must be the name"]),
        ("in_best_spanner(1, 2, 1.5)", ["whole", "weighted=true"]),
        ("in_best_spanner(1, 2, '-inf')", ["at least 1"]),
        ("in_best_spanner(1, 2, 'nan')", ["at least 1"]),
        ("in_best_spanner(1, 2, 3, 'edges', 'effort=-1')", ["from 0 to 1000"]),
        ("in_best_spanner(1, 2, 3, 'edges', 'effort=1001')", ["from 0 to 1000"]),
        ("in_best_spanner(1, 2, 3, 'edges', 'effort=0.5')", ["whole number"]),
        ("in_best_spanner(1, 2, 3, 'edges', 'memory=1KB')", ["memory budget of 1KB"]),
        ("spanner_importance(1, 2, 3)", ["edges must be the name"]),
        ("spanner_importance(1, 2, 'edges', 'method=greedy')", ["option method", "leave it out"]),
        ("spanner_importance(1, 2, 'edges', 'effort=2')", ["option effort", "leave it out"]),
        ("spanner_importance(1, 2, 'edges', 'memory=1KB')", ["memory budget of 1KB"]),
        ("in_spanner3(1, 2, 1, 'edges', 'effort=1')", ["no option effort", "method=best"]),
        ("in_spanner(1, 2, 'inf', 1, 'edges', 'method=greedy')", ["finite", "method=best"]),
        ("in_spanner3(1.5, 2, 1)", ["1.5 in argument u"]),
        ("spanner_path(1, 1e300, 3, 1)", ["1e+300 in argument v"]),
        ("in_spanner(1, 2, 0, 1)", ["at least 1"]),
        ("in_spanner(1, 2, NULL, 1)", ["stretch", "NULL"]),
        ("in_spanner(1, 2, 2.5, 1)", ["whole", "weighted=true"]),
        ("in_spanner(1, 2, 7, 1, 'edges', 'method=paper')", ["3 and 5"]),
        ("in_spanner_k2(1, 2, 0, 1)", ["k must be"]),
        ("in_spanner_k2(1, 2, 1.5, 1)", ["k must be"]),
        ("in_spanner_k2(1, 2, 2, 1, 'edges', 'method=greedy')", ["method=greedy"]),
        ("in_spanner3(1, 2, 1, 'edges', 'r=4')", ["stretch 5"]),
        ("in_spanner3(1, 2, 1, 'edges', 'colour=red')", ['unknown option "colour"', VALID]),
        ("in_spanner3(1, 2, 1, 'edges', 'n=5, N=6')", ["repeated", VALID]),
        ("in_spanner3(1, 2, 1, 'edges', 'paper')", ["key=value"]),
        ("in_spanner3(1, 2, 1, 'edges', 'method=fast')", ["local, paper, layered, greedy or best"]),
        ("in_spanner3(1, 2, 1, 'edges', 'memory=lots')", ["256MB"]),
        ("in_spanner3(1, 2, 1, 'edges', 'n=0')", ["at least 1"]),
        ("in_spanner3(1, 2, 1, 'edges', NULL)", ["options must be text"]),
        ("in_spanner3(1, 2, 1, 'edges', 'weighted=true')", ["no weight column", "CREATE VIEW"]),
        ("in_spanner3(1, 2, 1, 'roads', 'weighted=true, method=paper')", ["no weighted construction"]),
        ("in_spanner3(1, 2, 1, 'edges', 'memory=1KB')", ["memory budget of 1KB", "memory="]),
        ("in_spanner3(1, 2, 1, NULL)", ["edges must be the name"]),
        ("in_spanner3(1, 2, 1, '')", ["edges must be the name"]),
        ("in_spanner3(1, 2, 1, 'odd')", ['"origin", "dest"', "'src=origin, dst=dest'"]),
        ("in_spanner3(1, 2, 1, 'fractions')", ['2.5 in column "dst"']),
        ("spanner_distance(1.5, 2, 3, 1)", ["1.5 in argument u"]),
        ("spanner_distance(1, 2, 1, NULL)", ["seed must be an integer"]),
        ("spanner_distance(1, 2, 1.5, 1)", ["whole", "weighted=true"]),
        ("spanner_distance(1, 2, 1, 1, 'edges', 'directed=true, method=local')", ["method=layered"]),
        ("spanner_route(1, 2, 0, 1)", ["at least 1"]),
        ("spanner_route(1, 2, 3, 1, 'edges', 'memory=1KB')", ["memory budget of 1KB"]),
        ("spanner_check(7, 3)", ["kept must be the name"]),
        ("spanner_check('edges', 0.5)", ["at least 1"]),
        ("* FROM spanner_edges(3, NULL)", ["seed"]),
        ("* FROM spanner_neighbors(0.5, 3, 1)", ["0.5 in argument u"]),
    ],
)
def test_bad_input(db, call, words):
    db.table(skewed()).table([], "odd", "origin INT, dest INT").table([(1, 2.5)], "fractions", "src INT, dst DOUBLE")
    db.table([(1, 2, 3.0)], "roads")
    db.fails(f"SELECT {call}", call.removeprefix("* FROM ").split("(")[0] + ": ", *words)
    assert db.kept()


def test_working_memory_counts_against_the_budget(db):
    db.run(f"CREATE TABLE edges AS {banded(250000, 2)}")
    count = "SELECT count(*) FROM edges WHERE {}(src, dst, 3, 1, 'edges', 'memory={}MB')"
    assert db.value(count.format("in_spanner", 30)) >= 249999
    db.fails(count.format("in_spanner_k2", 30), "in_spanner_k2: ", "memory budget of 30MB")
    # That has room for one thread.
    assert db.value(count.format("in_spanner_k2", 70)) == db.value(count.format("in_spanner_k2", 700))


def test_missing_table_and_arguments(db):
    db.fails("SELECT in_spanner3(1, 2, 3)", "edges")
    db.fails("SELECT in_spanner3(1, 2, 3, 'nowhere')", "nowhere")
    db.fails("SELECT in_spanner3(1, 2)", "in_spanner3(u, v, seed")
    db.fails("SELECT * FROM spanner_edges(3)", "spanner_edges(stretch, seed")


@pytest.mark.parametrize("weight", ["-1", "NULL", "'heavy'", "'nan'", "'inf'", "''"])
def test_bad_weight(db, weight):
    db.run(f"CREATE TABLE edges AS SELECT 'a' AS src, 'b' AS dst, {weight} AS weight")
    for step in ["SELECT 1", "SELECT spanner_index()"][: 1 + (db.engine == "sqlite")]:
        db.run(step)
        db.fails("SELECT in_spanner('a', 'b', 3, 1, 'edges', 'weighted=true')", "('a', 'b')", f"has weight {weight}")
    assert db.value("SELECT in_spanner3('a', 'b', 1)")


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        ("true", "true"),
        ("DATE '2024-05-06'", "2024-05-06"),
        ("[1]", "a LIST"),
        ("'nan'::DOUBLE", "NaN"),
        ("18446744073709551616::HUGEINT", "18446744073709551616"),
        ("1.00000000000000000001", "1.00000000000000000001"),
    ],
)
def test_duckdb_types_that_are_no_ids(duck, value, shown):
    duck.run(f"CREATE TABLE edges AS SELECT {value} AS src, {value} AS dst")
    duck.fails("SELECT in_spanner3(1, 2, 3)", shown, 'column "src"')


def test_duckdb_without_the_search_path(duck):
    duck.table([(1, 2)]).run("RESET search_path")
    for call in (
        "in_spanner3(1, 2, 3)",
        "spanner_check('edges', 3, 'edges', '')",
        "* FROM spanner_edges(3, 1)",
        "* FROM spanner_edges(3, 1, 'edges')",
    ):
        duck.fails(f"SELECT {call}", "write sqlspanner.", SEARCH_PATH)
    assert duck.value("SELECT sqlspanner.in_spanner3(1, 2, 3)")
    duck.fails("SELECT spanner_index()", "only SQLite")


def test_internal_functions_refuse_strangers(db):
    calls = {
        "sqlite": ["sqlspanner_scan(1, 2)"],
        "duckdb": ["sqlspanner_in_spanner(99, '', 3, 1, 1, 2)", "sqlspanner_collect('x', 1)"],
    }
    for call in calls[db.engine]:
        db.fails(f"SELECT {call}", "for internal use")
