"""SQLite may write a row before it first calls a function. That must never change an answer."""

import pytest

from support import Database, Error, pairs, skewed, with_weights

ROWS = [(u, v, weight, i) for i, (u, v, weight) in enumerate(with_weights(skewed(60, 400)))]
CALL = "in_spanner(src, dst, 3, 42, '{}', 'weighted=true, absent=ignore')"
LAYOUTS = {
    "plain": ["CREATE TABLE edges (src INT, dst INT, weight REAL, n INT, mark)"],
    "indexed": [
        "CREATE TABLE edges (src INT, dst INT, weight REAL, n INT, mark)",
        "CREATE INDEX a ON edges(n)",
        "CREATE INDEX b ON edges(mark)",
    ],
    "with triggers": [
        "CREATE TABLE edges (src INT, dst INT, weight REAL, n INT UNIQUE, mark)",
        "SELECT spanner_index()",
    ],
    "keyed": ["CREATE TABLE edges (src INT, dst INT, weight REAL, n INT PRIMARY KEY, mark) WITHOUT ROWID"],
}
SAFE = [
    "DELETE FROM edges WHERE NOT {call} OR n < 170",
    "DELETE FROM edges WHERE n > 170 AND NOT {call}",
    "DELETE FROM edges WHERE n IN (SELECT n FROM edges WHERE n < 170 OR NOT {call})",
    "DELETE FROM edges WHERE n > 170 AND NOT {unweighted} AND NOT {call}",
    "DELETE FROM edges WHERE NOT {call} OR NOT {call} IS 1",
    "DELETE FROM other WHERE n < 170 OR NOT {call}",
    "UPDATE edges SET mark = 1 WHERE n < 170 OR {call}",
    "UPDATE edges SET mark = CASE WHEN n < 170 THEN 2 ELSE {call} END",
    "UPDATE edges SET mark = coalesce(mark, 5) WHERE n >= 0 AND (n < 170 OR {call})",
    "UPDATE edges SET weight = 0 WHERE n > 170 AND NOT {call}",
    "UPDATE edges SET dst = dst + 1 WHERE {call} OR n < 170",
    "INSERT INTO edges SELECT src + 1, dst, 0, -n - 1, 0 FROM other WHERE n > 170 AND {call}",
    "INSERT INTO edges SELECT src + 1, dst, 0, -n - 1, 0 FROM edges WHERE n < 170 OR {call}",
    "; /* first */ DELETE FROM edges WHERE NOT {call}",
    "DELETE FROM edges WHERE n > 9 AND (src, dst) NOT IN (SELECT src, dst FROM {table_function})",
    "DELETE FROM edges WHERE n > 9 AND NOT EXISTS (SELECT 1 FROM {neighbors} WHERE neighbor = dst)",
    "DELETE FROM edges WHERE n > 9 AND n IN (SELECT n FROM other WHERE n < 170 OR NOT {call})",
    "DELETE FROM edges WHERE EXISTS (SELECT 1 FROM other WHERE other.n = edges.n + 1 AND NOT {call})",
    "DELETE FROM edges WHERE n > 9 AND NOT {call} RETURNING {call}",
    "DELETE FROM edges WHERE n > 9 AND in_spanner3(nullif(src, 0) + NULL, dst, 42, {table}) IS NULL AND NOT {call}",
    "UPDATE edges SET weight = weight + (SELECT count(*) FROM {neighbors}) WHERE n > 9",
    "UPDATE edges SET dst = 2 * dst + (SELECT count(*) FROM {neighbors}) WHERE n > 9",
    "UPDATE edges SET weight = CASE WHEN n < 170 THEN 0 ELSE {call} END WHERE n > 9 AND {call}",
    "UPDATE edges SET mark = 1 WHERE n > 9 RETURNING {call}",
    "UPDATE edges SET src = CASE WHEN in_spanner3(nullif(src, src * (n = 0)), dst, 1, {table}) THEN src ELSE 1 END",
    "INSERT INTO edges SELECT src, dst + 1, 0, -n - 1, {call} FROM other UNION ALL SELECT 1, 2, 3, -9999, 0",
    "INSERT INTO edges SELECT src, dst + 1, 0, -1 - src * 999 - dst, 0 FROM {table_function}",
]
HAZARDOUS = [
    "DELETE FROM edges WHERE src < 12 OR NOT {call} OR dst IN (SELECT n FROM other WHERE n < 0)",
    "DELETE FROM edges WHERE src < 12 OR (src, dst) NOT IN (SELECT src, dst FROM {table_function})",
    "DELETE FROM edges WHERE n < 170 RETURNING {call}",
    "INSERT INTO edges VALUES (1, 999, 0, -1, 0) RETURNING {call}",
    "INSERT INTO edges VALUES (1, 999, 0, -1, 0), (2, 999, 0, -2, (SELECT count(*) FROM {table_function}))",
    "DELETE FROM edges WHERE n < 170 OR NOT {call}",
    "DELETE FROM edges WHERE n >= 0 AND (n + 0 < 170 OR NOT {call})",
    "DELETE FROM edges WHERE n IN (SELECT n FROM other) AND (n + 0 < 170 OR NOT {call})",
    "DELETE FROM edges WHERE n - {unweighted} < 170 OR NOT {call}",
    "DELETE FROM edges WHERE CASE WHEN n < 170 THEN 1 ELSE NOT {call} END",
    "UPDATE edges SET dst = dst + 1 WHERE n < 170 OR {call}",
    "UPDATE edges SET src = dst, mark = 1 WHERE n >= 0 AND (n + 0 < 170 OR {call})",
    "UPDATE edges SET weight = CAST(weight AS INT), mark = 1 WHERE n < 170 OR {call}",
    "UPDATE edges SET weight = CASE WHEN n < 170 THEN 0 WHEN {call} THEN 1 ELSE weight END",
    "INSERT INTO edges SELECT src + 1, dst, 0, -n - 1, 0 FROM other WHERE n < 170 OR {call}",
    "INSERT INTO edges SELECT src + 1, dst, 0, -n - 1, 0 FROM other"
    " UNION ALL SELECT src, dst, 0, n + 9999, {call} FROM other",
]


def outcome(driver, layout, statement, table):
    """The statement's rows and the tables after it, or None if it was refused and changed nothing."""
    with Database(driver) as db:
        db.run(*LAYOUTS[layout], "CREATE VIEW viewed AS SELECT src AS u, dst AS v, weight FROM edges")
        db.insert("edges(src, dst, weight, n)", ROWS)
        db.run("CREATE TABLE other AS SELECT * FROM edges", "CREATE TABLE frozen AS SELECT * FROM edges")
        statement = statement.format(
            table=f"'{table}'",
            call=CALL.format(table),
            unweighted=f"in_spanner3(src, dst, 1, '{table}')",
            table_function=f"spanner_edges(3, 42, '{table}', 'weighted=true')",
            neighbors=f"spanner_neighbors(edges.src, 3, 42, '{table}', 'weighted=true')",
        )
        try:
            rows = db.rows(statement)
        except Error as error:
            assert "put the call first" in str(error)
            assert db.rows("SELECT src, dst, weight, n FROM edges ORDER BY n") == ROWS
            return None
        return [rows, *(db.rows(f"SELECT * FROM {name} ORDER BY n") for name in ("edges", "other"))]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_write_sees_the_graph_that_it_began_with_or_is_refused(driver, layout):
    for statement in SAFE + HAZARDOUS:
        want = outcome(driver, layout, statement, "frozen")
        for table in ("edges", "viewed"):
            got = outcome(driver, layout, statement, table)
            # The newest SQLite skips a subquery added to NULL, and a view may read an index that is then rewritten.
            may_refuse = (driver, layout, table) == ("apsw", "with triggers", "viewed") and "+ (SELECT" in statement
            assert got == want or (got is None and (statement in HAZARDOUS or may_refuse)), statement


def test_parameters_name_the_table(any_sqlite):
    db = any_sqlite.table(with_weights(skewed()))
    want = db.kept() | db.kept("in_spanner3(src, dst, 42, 'edges', 'weighted=true')") | db.kept("src < 9")
    calls = "NOT in_spanner3(src, dst, 42, ?1) AND NOT in_spanner3(src, dst, 42, ?1, 'weighted=true')"
    db.rows(f"DELETE FROM edges WHERE src >= 9 AND {calls}", "edges")
    assert db.kept("true") == want


def test_a_refusal_leaves_no_statement_half_done_in_a_transaction(any_sqlite):
    db = any_sqlite.table([(0, 1, 1.0), *with_weights(skewed())])
    before = db.rows("SELECT * FROM edges")
    for call, survives in [("in_spanner3(src, dst, 42)", True), ("(SELECT count(*) FROM spanner_edges(3, 1))", None)]:
        db.run("BEGIN")
        db.fails(f"UPDATE edges SET dst = CASE WHEN src = 0 THEN 0 ELSE {call} END", "put the call first")
        assert db.rows("SELECT * FROM edges") == before
        assert db.con.in_transaction or not survives
        db.run("COMMIT") if db.con.in_transaction else None


def test_a_scan_that_calls_on_its_first_row_is_not_refused(sqlite):
    sqlite.table([(1, 2), *skewed()])
    want = sqlite.kept()
    sqlite.run("DELETE FROM edges WHERE src = dst OR NOT in_spanner3(src, dst, 42)")
    assert pairs(sqlite.rows("SELECT * FROM edges")) == want
