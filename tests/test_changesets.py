"""A SQLite session records the tables of spanner_index too, and a changeset then writes them behind our triggers."""

import random
import re

import apsw
import pytest

from support import ROOT, Database, skewed

ROWS = sorted(set(skewed(300, 3000)))
HANDLERS = {
    "replace": lambda reason, _: (
        apsw.SQLITE_CHANGESET_REPLACE
        if reason in (apsw.SQLITE_CHANGESET_DATA, apsw.SQLITE_CHANGESET_CONFLICT)
        else apsw.SQLITE_CHANGESET_OMIT
    ),
    "omit": lambda *_: apsw.SQLITE_CHANGESET_OMIT,
}


def indexed(guarded=True):
    db = Database("apsw").table(ROWS, columns="src INTEGER, dst INTEGER, PRIMARY KEY (src, dst)")
    db.run("SELECT spanner_index()")
    if not guarded:  # as version 0.2 made it
        db.run(*(f'DROP TRIGGER "{n}"' for (n,) in db.rows("SELECT name FROM sqlite_master WHERE name LIKE '%guard%'")))
    return db


WRITES = ["INSERT OR IGNORE INTO edges VALUES (?, ?)", "DELETE FROM edges WHERE (src, dst) = (?, ?)"]


def write(db, r):
    for _ in range(r.randint(1, 30)):
        u, v = r.choice([(7, r.randrange(290, 320)), r.choice(ROWS[:60])])
        db.rows(r.choice(WRITES), u, v)


def assert_probes_as_a_scan(db):
    """Return whether the stored degrees were used. The probes show a wrong degree that the answers may not."""
    seen, queries = [], ["SELECT group_concat(neighbor) FROM spanner_neighbors(7, 1, 42, ?)"]
    queries += [f"SELECT spanner_explain({u}, {v}, 3, 42, ?) -> 'probes'" for u, v in ROWS[:60:12]]
    db.trace(seen.append)
    probed = [db.rows(query, "edges") for query in queries]
    db.run("CREATE TEMP TABLE copy AS SELECT * FROM edges")
    assert probed == [db.rows(query, "copy") for query in queries]
    db.run("DROP TABLE copy")
    return any("SELECT degree FROM" in sql for sql in seen)


@pytest.mark.parametrize("guarded", [True, False])
@pytest.mark.parametrize("handler", HANDLERS)
def test_a_changeset_of_all_tables(handler, guarded):
    for seed in range(12):
        r = random.Random(seed)
        with indexed(guarded) as source, indexed(guarded) as replica:
            for _ in range(2):
                session = apsw.Session(source.con, "main")
                session.config(apsw.SQLITE_SESSION_OBJCONFIG_ROWID, seed % 2)
                session.attach()
                write(source, r)
                write(replica, r)
                apsw.Changeset.apply(session.changeset(), replica.con, conflict=HANDLERS[handler])
                assert_probes_as_a_scan(replica)
            replica.run("SELECT spanner_index()")
            write(replica, r)
            assert assert_probes_as_a_scan(replica)


@pytest.mark.parametrize(
    "edit",
    [
        'UPDATE {}degrees" SET degree = 2 WHERE vertex = 7',
        'DELETE FROM {}degrees" WHERE vertex = 7',
        'REPLACE INTO {}degrees" VALUES (7, 2, 1, 1)',
        'INSERT INTO {}pending" VALUES (7, 999, 1, 0, 1); INSERT INTO edges VALUES (998, 997)',
        'UPDATE {0}state" SET vertices = 5; UPDATE {0}state" SET vertices = 6',
    ],
)
def test_any_other_write_of_our_tables(edit):
    with indexed() as db:
        db.script(edit.format('"sqlspanner:edges:'))
        assert not assert_probes_as_a_scan(db)


def test_degrees_without_guards_are_not_used_until_they_are_made_again():
    with indexed(guarded=False) as db:
        assert not assert_probes_as_a_scan(db)
        db.run("SELECT spanner_index()")
        assert assert_probes_as_a_scan(db)


def test_the_stored_guards_are_recognised(any_sqlite):
    any_sqlite.script((ROOT / "tests" / "data" / "index-format-2-guards.sql").read_text())
    any_sqlite.insert("edges", ROWS)
    changes = any_sqlite.value("SELECT total_changes()")
    any_sqlite.run("SELECT spanner_index()")
    assert assert_probes_as_a_scan(any_sqlite) and any_sqlite.value("SELECT total_changes()") == changes


def test_the_manuals_way_to_replicate():
    (code,) = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs" / "details" / "sqlite.md").read_text())
    with indexed() as source, indexed() as replica:
        exec(code, {"apsw": apsw, "source": source.con, "replica": replica.con})
        assert replica.rows("SELECT * FROM edges") == source.rows("SELECT * FROM edges") != ROWS
        assert assert_probes_as_a_scan(replica)
