"""SQLite's triggers neither split a statement nor join two."""

from contextlib import nullcontext

import pytest

from support import Error, pairs, skewed, spanner_of, with_weights

ROWS = with_weights(skewed())
ASKED = "CREATE TABLE asks (src, dst, answer)"


@pytest.mark.parametrize(
    "trigger", ["SELECT spanner_index()", "CREATE TRIGGER t AFTER UPDATE ON edges BEGIN SELECT 1; END"]
)
def test_a_firing_trigger_does_not_split_a_statement(any_sqlite, trigger):
    db = any_sqlite.table(ROWS)
    raised = "weight + (SELECT count(*) FROM spanner_neighbors(src, 3, 42, 'edges', 'weighted=true'))"
    want = db.rows(f"SELECT {raised} FROM edges ORDER BY rowid")
    db.run(trigger, f"UPDATE edges SET weight = {raised}")
    assert db.rows("SELECT weight FROM edges ORDER BY rowid") == want


@pytest.mark.parametrize(
    "call",
    [
        "in_spanner3(NEW.src, NEW.dst, 42)",
        "EXISTS (SELECT 1 FROM spanner_neighbors(NEW.src, 3, 42, 'edges', 'weighted=false') WHERE neighbor = NEW.dst)",
    ],
)
def test_calls_in_a_trigger_share_one_scan_and_no_more(any_sqlite, call):
    db, seen = any_sqlite.table(ROWS), []
    db.run(
        ASKED,
        f"CREATE TRIGGER t AFTER INSERT ON asks BEGIN UPDATE asks SET answer = {call} WHERE rowid = NEW.rowid; END",
    )
    db.trace(seen.append)
    db.run("BEGIN")
    for step, change in enumerate(["SAVEPOINT s", "DELETE FROM edges WHERE src < 9", "ROLLBACK TO s"]):
        db.run(change, "DELETE FROM asks", "INSERT INTO asks SELECT src, dst, NULL FROM edges")
        assert db.kept("answer", "asks") == spanner_of(db.rows("SELECT src, dst FROM edges"))
        assert sum("sqlspanner_scan" in sql for sql in seen) == step + 1


def test_a_trigger_that_thins_the_table(any_sqlite):
    db = any_sqlite.table(ROWS)
    db.run(
        ASKED,
        "SELECT spanner_index()",
        "CREATE TRIGGER t AFTER INSERT ON asks BEGIN DELETE FROM edges WHERE NOT in_spanner3(src, dst, 42); END",
    )
    db.fails("INSERT INTO asks SELECT 1, 2, NULL FROM edges LIMIT 2", "in a trigger")
    assert db.kept("true") == pairs(ROWS)
    db.run("INSERT INTO asks VALUES (1, 2, NULL)")
    assert db.kept("true") == spanner_of(ROWS)


def test_a_trigger_on_the_edge_table(any_sqlite):
    db = any_sqlite.table(ROWS)
    u, v = min(map(sorted, spanner_of(ROWS)))
    guard = "WHEN in_spanner3(OLD.src, OLD.dst, 42) BEGIN SELECT RAISE(ABORT, 'needed'); END"
    delete = f"DELETE FROM edges WHERE rowid = (SELECT rowid FROM edges WHERE {u} IN (src, dst) AND {v} IN (src, dst))"
    db.run("SELECT spanner_index()", f"CREATE TRIGGER t BEFORE DELETE ON edges {guard}")
    db.fails(delete, "needed")
    db.run("DROP TRIGGER t", f"CREATE TRIGGER t AFTER DELETE ON edges {guard}")
    db.fails(delete, "can change the edge table before this call")


def test_a_trigger_that_writes_the_edge_table_before_the_call(any_sqlite):
    db = any_sqlite.table(ROWS)
    db.run(ASKED, "CREATE TRIGGER t AFTER UPDATE ON asks BEGIN DELETE FROM edges WHERE src = NEW.src; END")
    db.run("INSERT INTO asks VALUES (0, 1, 0), (1, 2, 0)")
    db.fails("UPDATE asks SET answer = CASE WHEN src THEN in_spanner3(src, dst, 42) END", "put the call first")


def test_statements_that_take_turns_keep_their_own_graphs(any_sqlite):
    db = any_sqlite.table(row[:2] for row in ROWS).table(ROWS, "asks")
    query = "SELECT src, dst, EXISTS (SELECT 1 FROM spanner_neighbors(src, 3, 42) WHERE neighbor = dst) FROM asks"
    cursors, got = [], [[], []]
    refused = (3, 41) <= db.version() < (3, 51)  # these versions do not show which of two statements is at work
    with pytest.raises(Error, match="cannot tell which") if refused else nullcontext():
        for i in range(2):
            cursors.append(db.con.cursor().execute(query + " " * i))
            got[i] += [next(cursors[i]) for _ in range(5)]
            db.run("DELETE FROM edges WHERE src < 9")
        for turn in zip(*cursors, strict=True):
            for rows, row in zip(got, turn, strict=True):
                rows.append(row)
    assert list(map(len, got)) == ([5, 0] if refused else [len(ROWS)] * 2)
    for rows, graph in zip(got, [ROWS, [row for row in ROWS if row[0] >= 9]], strict=True):
        assert pairs(row for row in rows if row[2]) == spanner_of(graph) & pairs(rows)


def test_a_foreign_key_that_cascades_to_the_edge_table(any_sqlite):
    db = any_sqlite.table([(v,) for v in range(120)], "nodes", "id INTEGER PRIMARY KEY")
    db.table(ROWS, columns="src INT REFERENCES nodes ON DELETE CASCADE, dst INT, weight")
    db.run("PRAGMA foreign_keys = ON")
    db.fails("DELETE FROM nodes WHERE id < 5 RETURNING in_spanner3(id, 1, 42)", "put the call first")
    assert db.kept("true") == pairs(ROWS)
