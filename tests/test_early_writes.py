"""SQLite may write a row before it first calls a function. That must never change an answer."""

import sqlite3

import pytest

from support import Database, pairs, skewed, with_weights

ROWS = [(u, v, weight, i) for i, (u, v, weight) in enumerate(with_weights(skewed()))]
CALL = "in_spanner(src, dst, 3, 42, '{}', 'weighted=true')"
LAYOUTS = {
    "plain": ["CREATE TABLE edges (src INT, dst INT, weight REAL, n INT, mark)"],
    "indexed": [
        "CREATE TABLE edges (src INT, dst INT, weight REAL, n INT, mark)",
        "CREATE INDEX a ON edges(n)",
        "CREATE INDEX b ON edges(mark)",
    ],
    "keyed": ["CREATE TABLE edges (src INT, dst INT, weight REAL, n INT PRIMARY KEY, mark) WITHOUT ROWID"],
}
SAFE = [
    "DELETE FROM edges WHERE NOT {call} OR n < 700",
    "DELETE FROM edges WHERE n > 700 AND NOT {call}",
    "DELETE FROM edges WHERE n IN (SELECT n FROM edges WHERE n < 700 OR NOT {call})",
    "DELETE FROM edges WHERE n > 700 AND NOT {unweighted} AND NOT {call}",
    "DELETE FROM edges WHERE NOT {call} OR NOT {call} IS 1",
    "DELETE FROM other WHERE n < 700 OR NOT {call}",
    "UPDATE edges SET mark = 1 WHERE n < 700 OR {call}",
    "UPDATE edges SET mark = CASE WHEN n < 700 THEN 2 ELSE {call} END",
    "UPDATE edges SET mark = coalesce(mark, 5) WHERE n >= 0 AND (n < 700 OR {call})",
    "UPDATE edges SET weight = 0 WHERE n > 700 AND NOT {call}",
    "UPDATE edges SET dst = dst + 1 WHERE {call} OR n < 700",
    "INSERT INTO edges SELECT src + 1, dst, 0, -n - 1, 0 FROM other WHERE n > 700 AND {call}",
    "INSERT INTO edges SELECT src + 1, dst, 0, -n - 1, 0 FROM edges WHERE n < 700 OR {call}",
]
HAZARDOUS = [
    "DELETE FROM edges WHERE n < 700 OR NOT {call}",
    "DELETE FROM edges WHERE n >= 0 AND (n + 0 < 700 OR NOT {call})",
    "DELETE FROM edges WHERE n IN (SELECT n FROM other) AND (n + 0 < 700 OR NOT {call})",
    "DELETE FROM edges WHERE n - {unweighted} < 700 OR NOT {call}",
    "DELETE FROM edges WHERE CASE WHEN n < 700 THEN 1 ELSE NOT {call} END",
    "UPDATE edges SET dst = dst + 1 WHERE n < 700 OR {call}",
    "UPDATE edges SET src = dst, mark = 1 WHERE n >= 0 AND (n + 0 < 700 OR {call})",
    "UPDATE edges SET weight = CAST(weight AS INT), mark = 1 WHERE n < 700 OR {call}",
    "UPDATE edges SET weight = CASE WHEN n < 700 THEN 0 WHEN {call} THEN 1 ELSE weight END",
    "INSERT INTO edges SELECT src + 1, dst, 0, -n - 1, 0 FROM other WHERE n < 700 OR {call}",
    "INSERT INTO edges SELECT src + 1, dst, 0, -n - 1, 0 FROM other"
    " UNION ALL SELECT src, dst, 0, n + 9999, {call} FROM other",
]


def outcome(layout, statement, table):
    """The tables after the statement, or None if it was refused and changed nothing."""
    with Database("sqlite") as db:
        db.run(*LAYOUTS[layout], "CREATE VIEW viewed AS SELECT src AS u, dst AS v, weight FROM edges")
        db.insert("edges(src, dst, weight, n)", ROWS)
        db.run("CREATE TABLE other AS SELECT * FROM edges", "CREATE TABLE frozen AS SELECT * FROM edges")
        try:
            db.run(statement.format(call=CALL.format(table), unweighted=f"in_spanner3(src, dst, 1, '{table}')"))
        except sqlite3.Error as error:
            assert "put the call first" in str(error)
            assert db.rows("SELECT src, dst, weight, n FROM edges ORDER BY n") == ROWS
            return None
        return [db.rows(f"SELECT * FROM {name} ORDER BY n") for name in ("edges", "other")]


@pytest.mark.parametrize("table", ["edges", "viewed"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_write_sees_the_graph_that_it_began_with_or_is_refused(layout, table):
    for statement in SAFE:
        assert outcome(layout, statement, table) == outcome(layout, statement, "frozen"), statement
    for statement in HAZARDOUS:
        assert outcome(layout, statement, table) in (None, outcome(layout, statement, "frozen")), statement


def test_a_scan_that_calls_on_its_first_row_is_not_refused(sqlite):
    sqlite.table([(1, 2), *skewed()])
    want = sqlite.kept()
    sqlite.run("DELETE FROM edges WHERE src = dst OR NOT in_spanner3(src, dst, 42)")
    assert pairs(sqlite.rows("SELECT * FROM edges")) == want
