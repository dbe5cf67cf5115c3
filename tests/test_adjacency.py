"""spanner_adjacency: the table stands for its graph, loaded or looked up by key."""

import json
import re
import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from support import ROOT, Database, Error, banded, graph_of, hops_unless_said, output, python, skewed, with_weights

ROWS = [*with_weights(skewed(150, 1500)), (None, 3, 1.0), (400, 400, 1.0)]
MADE = "SELECT vertex, degree, neighbors, sqlspanner_graph FROM"


def store(db, name="adjacency", table="edges", options=""):
    db.con.execute(f"CREATE TABLE {name} AS FROM spanner_adjacency(?, ?)", [table, hops_unless_said(options)])
    db.run(f"CREATE UNIQUE INDEX {name}_key ON {name}(vertex)")
    return db


def reopened(db, path):
    db.con.close()
    return Database("duckdb", path, read_only=True)


def local_answers(db, table, options):
    rest = f"3, 42, '{table}', '{hops_unless_said(options)}, absent=ignore'"
    return db.rows(f"""SELECT in_spanner(src, dst, {rest}), in_spanner(dst, src, {rest}),
        spanner_path(src, dst, {rest}), spanner_route(dst, src, {rest}), spanner_explain(src, dst, {rest}) -> 'probes'
        FROM (FROM edges LIMIT 12) ORDER BY src, dst""")


def whole_answers(db, table, options):
    options = hops_unless_said(options)
    rest = f"3, 42, '{table}', '{options}'"
    return [
        db.rows(f"FROM spanner_edges({rest}) ORDER BY ALL"),
        db.rows(
            f"SELECT in_spanner(src, dst, {rest[:-1]}{', absent=ignore' * ('similarity' in options)}') "
            "FROM edges ORDER BY rowid"
        ),
        db.rows(f"SELECT spanner_check('{table}', 3, '{table}', '{options}') -> ['$.ok', '$.edges', '$.measure']"),
    ]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "g.db"


def test_one_row_a_vertex_in_id_order(duck):
    graph = graph_of([row for row in ROWS if row[0] is not None])
    rows = duck.table(ROWS).rows("FROM spanner_adjacency('edges', 'weighted=false')")
    assert [row[:2] for row in rows] == sorted(graph.degree)
    (described,) = {row[3] for row in rows}
    assert json.loads(described).items() >= {"format": 1, "vertices": len(graph), "edges": graph.size()}.items()
    assert duck.table(ROWS[::-1], "other").rows("FROM spanner_adjacency('other', 'weighted=false')") == rows


@pytest.mark.parametrize(
    ("made", "asked"),
    [
        ("", ""),
        ("", "method=paper"),
        ("weighted=true", "method=layered"),
        ("weighted=true", "weighted=true"),
        ("src=dst, dst=src, similarity=weight", "src=dst, dst=src, similarity=weight, method=layered"),
        ("directed=true", "directed=true"),
        ("directed=true, weight=weight", "directed=true, weight=weight"),
    ],
)
def test_the_same_answers_every_way(path, made, asked):
    parquet = path.with_suffix(".parquet")
    db = store(Database("duckdb", path).table(ROWS), options=made)
    db.run(f"COPY adjacency TO '{parquet}'")
    with reopened(db, path) as db:
        assert whole_answers(db, "adjacency", asked) == whole_answers(db, "edges", asked)
        want = local_answers(db, "edges", asked)
        assert local_answers(db, parquet, asked) == want
        for table, more in [("g.main.adjacency", ""), ("g.main.adjacency", ", memory=1KB"), (parquet, "")]:
            assert local_answers(db, table, f"{asked}, probe=true{more}") == want


@pytest.mark.parametrize(
    ("src", "dst"),
    [
        ("(src - 75) * 100000000000000000 // 4", "(dst - 75) * 100000000000000000 // 4"),
        ("(src - 75)::INT", "(dst - 75)::SMALLINT"),
        ("src::UBIGINT + 9223372036854775800", "dst::UBIGINT + 9223372036854775800"),
        ("src::DOUBLE", "dst::DOUBLE"),
        ("src::TEXT", "dst::TEXT"),
        ("src", "if(dst % 2, dst::TEXT, 'é''' || chr(0) || dst)"),
        ("(if(src % 2, 'v', 'V') || src // 2) COLLATE NOCASE", "if(dst % 2, 'v', 'V') || dst // 2"),
        ("unhex(hex(src) || '00')", "unhex(hex(dst) || '00')"),
        ("'x' || src", "encode('y' || dst)"),
        ("md5(src::TEXT)::UUID", "md5(dst::TEXT)::UUID"),
        ("('v' || src)::name", "('v' || dst)::name"),
    ],
)
def test_ids_of_every_type(path, src, dst):
    db = Database("duckdb", path).table(ROWS[:-2], "raw")
    db.run("CREATE TYPE name AS ENUM (SELECT 'v' || i FROM range(150) t(i))")
    exact = "ids=exact" * ("NOCASE" in src)
    store(db.run(f"CREATE TABLE edges AS SELECT {src} AS src, {dst} AS dst FROM raw") or db, options=exact)
    with reopened(db, path) as db:
        assert whole_answers(db, "adjacency", exact) == whole_answers(db, "edges", exact)
        assert local_answers(db, "g.main.adjacency", f"probe=true, {exact}") == local_answers(db, "edges", exact)
        for stranger in [10**18, "nobody", b"\xff", uuid.UUID(int=5)]:
            ask = "SELECT in_spanner3(?, 1, 42, 'g.main.adjacency', ?)"
            assert db.value(ask, stranger, f"probe=true, absent=ignore, {exact}") is False


@pytest.mark.parametrize(("stretch", "options"), [(3, ""), (5, ""), (3, "method=layered"), (3, "weighted=true")])
@pytest.mark.more
def test_a_huge_list_is_not_read_whole(path, stretch, options):
    """Two hubs share 300,000 neighbours, and are each other's last. The ends of their lists are then taken away."""
    db, options = Database("duckdb", path), hops_unless_said(options)
    db.run("""CREATE TABLE edges AS SELECT *, 1 + (src + dst) % 7 AS weight FROM (
        SELECT i AS src, 1000000 + j AS dst FROM range(300000) t(i), range(2) u(j)
        UNION ALL SELECT 1000000, 1000001)""")
    store(db, options="weighted=true").run(
        "UPDATE adjacency SET neighbors = struct_update(neighbors, rest := NULL::BLOB)"
    )
    with reopened(db, path) as db:
        ask = f"SELECT in_spanner(src, dst, {stretch}, 42, ?, ?) FROM edges WHERE src % 1500 = 1499 ORDER BY src, dst"
        assert db.rows(ask, "g.main.adjacency", f"{options}, probe=true") == db.rows(ask, "edges", options)
        db.fails(
            "FROM spanner_neighbors(1000000, 3, 42, 'g.main.adjacency', 'probe=true, weighted=false')", "lacks some"
        )


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        ("FROM adjacency WHERE vertex <> 77", "149 rows for 150 vertices"),
        ("FROM adjacency UNION ALL FROM adjacency", "300 rows for 150 vertices"),
        ("FROM adjacency WHERE vertex <> 0 UNION ALL FROM adjacency WHERE vertex = 149", "has no row|repeated"),
        ("FROM adjacency WHERE vertex > 5 UNION ALL FROM other WHERE vertex <= 5", "different graphs"),
        ("SELECT * REPLACE (vertex + 1000 AS vertex) FROM adjacency", "another vertex"),
        ("SELECT * REPLACE (NULL::INT AS vertex) FROM adjacency", "another vertex"),
        (
            "SELECT * REPLACE (struct_update(neighbors, first := neighbors.first[2:]) AS neighbors) FROM adjacency",
            "checksum",
        ),
        ("SELECT * REPLACE (if(vertex = 0, NULL, neighbors) AS neighbors) FROM adjacency", "lacks some"),
        ("SELECT * REPLACE ([1, 2] AS neighbors) FROM adjacency", "other types"),
        ("SELECT * REPLACE (7 AS sqlspanner_graph) FROM adjacency", "other types"),
        ("SELECT * REPLACE ('{}' AS sqlspanner_graph) FROM adjacency", "does not describe"),
        (
            "SELECT * REPLACE (replace(sqlspanner_graph, '\"src\",', '\"a\",') AS sqlspanner_graph) FROM adjacency",
            "checksum",
        ),
        (
            "SELECT * REPLACE (replace(sqlspanner_graph, 't\":1', 't\":2') AS sqlspanner_graph) FROM adjacency",
            "format 2",
        ),
        ("SELECT * EXCLUDE (neighbors) FROM adjacency", "store all the columns"),
    ],
)
def test_a_malformed_table_is_an_error(path, damage, cause):
    db = store(store(Database("duckdb", path).table(ROWS).table(ROWS[50:], "fewer")), "other", "fewer")
    db.run(f"CREATE TABLE damaged AS {damage}")
    with reopened(db, path) as db:
        for options in ("", "probe=true"):
            with pytest.raises(Error, match=f"in_spanner3: .*({cause})"):
                db.rows("SELECT in_spanner3(src, dst, 42, 'g.main.damaged', ?) FROM edges", options)


@pytest.mark.parametrize(
    ("made", "asked"),
    [
        ("", "weighted=true"),
        ("", "directed=true"),
        ("", "src=src, dst=weight"),
        ("directed=true", ""),
        ("directed=true", "directed=true, src=dst, dst=src"),
        ("weighted=true", "similarity=weight"),
        ("weighted=true", "weight=src"),
        ("similarity=weight", ""),
    ],
)
def test_options_for_another_graph_are_refused(path, made, asked):
    with reopened(store(Database("duckdb", path).table(ROWS), options=made), path) as db:
        for more in ("", ", probe=true"):
            with pytest.raises(Error, match="another graph") as caught:
                db.rows("SELECT in_spanner3(1, 2, 42, 'g.main.adjacency', ?)", asked + more)
            advised = re.search("made with '(.*?)';", str(caught.value))[1]
            assert local_answers(db, "g.main.adjacency", advised + more) == local_answers(db, "edges", made)


def test_options_may_vary_by_row(duck):
    store(duck.table(ROWS), options="weighted=true")
    ask = "SELECT in_spanner3(src, dst, 42, '{}', if(src % 2, 'weighted=true', '')) FROM edges ORDER BY rowid"
    assert duck.rows(ask.format("adjacency")) == duck.rows(ask.format("edges"))
    duck.fails(ask.format("adjacency").replace("weighted=true", "weight=src"), "another graph")


def test_an_empty_table(path):
    with reopened(store(Database("duckdb", path).table([(1, 1)])), path) as db:
        for options in ("", "probe=true", "probe=true, weighted=true, directed=true"):
            assert db.value("SELECT in_spanner3(1, 2, 42, 'g.main.adjacency', ?)", f"{options}, absent=ignore") is False


def test_bad_input(duck, sqlite):
    store(duck.table(ROWS)).table([("a", "b"), ("a ", "c")], "padded").table([(1, 2, -1.0)], "negative")
    duck.table([("2.0", "b"), (" 2", "c")], "spelled")
    for arguments, cause in [
        ("'padded'", "differ only by the blanks"),
        ("'spelled'", "differ only in how"),
        ("'negative', 'weighted=true'", "has weight -1"),
        ("'edges', 'src=a, dst=b'", "has no column"),
        ("'edges', 'probe=true, weighted=false'", "whole table"),
        ("'edges', if(random() < 2, '', 'ids=exact')", "constant"),
        ("'adjacency'", "already"),
    ]:
        duck.fails(f"FROM spanner_adjacency({arguments})", "spanner_adjacency: ", cause)
    store(duck, "exact", "padded", "ids=exact").fails("FROM spanner_edges(3, 1, 'exact')", "differ only")
    assert len(duck.rows("FROM spanner_edges(3, 1, 'exact', 'ids=exact')")) == 2
    sqlite.table(ROWS).fails("SELECT * FROM spanner_adjacency()", "spanner_adjacency: only DuckDB", "spanner_index")


def test_parquet_is_probed_only_as_the_caller_sees_it(duck, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    store(store(duck.table(ROWS).table(ROWS[50:], "fewer")), "other", "fewer")
    duck.run("COPY edges TO 'edges.parquet'", "COPY adjacency TO 'a.parquet'")
    duck.fails("SELECT in_spanner3(1, 2, 42, 'edges.parquet', 'probe=true')", "spanner_adjacency")
    ask = """SELECT count(*) FROM (FROM edges LIMIT 50)
        WHERE in_spanner(src, dst, 1, 42, './a.parquet', 'probe=true, absent=ignore')"""
    duck.run(f"PREPARE ask AS {ask}")
    before = duck.value("EXECUTE ask")
    duck.fails(f'WITH "./a.parquet" AS (FROM other) {ask}', "other rows")
    duck.run("COPY other TO 'a.parquet'")
    assert duck.value("EXECUTE ask") == duck.value(ask.replace("probe=true", "")) < before
    duck.run('CREATE TABLE "./a.parquet" AS FROM other', "SET enable_external_access = false")
    duck.fails(ask, "enable_external_access")


@pytest.mark.more
def test_making_spills_under_the_memory_limit(tmp_path):
    code = """
    import psutil, resource
    db = Database("duckdb", sys.argv[1] + "/g.db")
    db.run("SET memory_limit = '80MB'", "SET threads = 2", f"SET temp_directory = '{sys.argv[1]}/spill'")
    ends = "hash(i) % 200000 AS src, hash(i + 1) // 7 % 200000 AS dst"
    db.run(f"CREATE VIEW edges AS SELECT {ends} FROM range(4000000) t(i)")
    before = psutil.Process().memory_info().rss
    db.run("CREATE TABLE adjacency AS FROM spanner_adjacency()")
    print((1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) / 1e6)
    ask = "SELECT count(*), sum(hash(src, dst)) FROM spanner_edges(3, 42, '{}')"
    assert db.rows(ask.format("adjacency")) == db.rows(ask.format("edges"))
    assert not [file for file in psutil.Process().open_files() if "sqlspanner-" in file.path]
    """
    # In memory, the first sort alone would take 200 MB.
    # The shell keeps this process's peak from counting as the child's.
    assert float(output(["sh", "-c", '"$@"; exit', "sh", *python(code, tmp_path)])) < 150
    assert not list(tmp_path.rglob("sqlspanner-*"))


def test_making_needs_somewhere_to_spill(duck, tmp_path):
    ask = "SELECT count(*) FROM spanner_adjacency('edges', 'memory=1MB')"
    duck.run(f"CREATE TABLE edges AS {banded(20000, 5)}", "SET temp_directory = ''")
    duck.fails(ask, "spanner_adjacency: ", "temp_directory")
    duck.run(f"SET temp_directory = '{tmp_path}/no/such/folder'")
    duck.fails(ask, "spanner_adjacency: ", "temp_directory")


def test_making_can_be_interrupted(duck, tmp_path):
    duck.run(
        f"SET temp_directory = '{tmp_path}'", "CREATE VIEW edges AS FROM range(1000000) a(src), range(1000000) b(dst)"
    )
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(duck.rows, "FROM spanner_adjacency('edges', 'memory=8MB')")
        while not running.done():
            with pytest.raises((TimeoutError, *Error)):
                running.result(0.5)
            duck.con.interrupt()
        assert "interrupt" in str(running.exception()).lower()
    assert list(tmp_path.iterdir()) == []


FIXTURES = {
    "plain": ("SELECT i - 20 AS src, i * i % 37 AS dst FROM range(60) t(i)", ""),
    "arcs": (
        "SELECT 'v' || i % 9 AS src, (i * i % 7)::TEXT AS dst, i / 4 AS km FROM range(40) t(i)",
        "weight=km, directed=true",
    ),
}


@pytest.mark.parametrize("name", FIXTURES)
def test_format_1_stays_as_it_is(duck, name):
    rows, options = FIXTURES[name]
    stored = ROOT / "tests" / "data" / f"adjacency-format-1-{name}.parquet"
    duck.run(f"CREATE TABLE edges AS {rows}")
    assert duck.rows(f"FROM spanner_edges(3, 42, '{stored}', '{options}') ORDER BY ALL") == duck.rows(
        f"FROM spanner_edges(3, 42, 'edges', '{options}') ORDER BY ALL"
    )
    ask = "SELECT in_spanner3(src, dst, 42, ?, ?) FROM (FROM edges ORDER BY ALL DESC LIMIT 9) ORDER BY src, dst"
    assert duck.rows(ask, str(stored), f"{options}, probe=true") == duck.rows(ask, "edges", options)
    assert duck.rows(f"{MADE} '{stored}' EXCEPT {MADE} spanner_adjacency('edges', '{options}')") == []


def test_format_1_of_long_lists_stays_as_it_is(duck):
    """These lists reach every tier, and name each other far from their starts. A file of them would take megabytes."""
    duck.run("""CREATE TABLE edges AS SELECT i AS src, 300000 + j AS dst FROM range(263000) t(i), range(2) u(j)
        WHERE j = 0 OR i < 33000 UNION ALL SELECT 300000, 300001""")
    tiers = ", ".join(f"hex(neighbors.{tier})" for tier in ["first", "second", "third", "fourth", "rest"])
    digest = f"md5(string_agg(concat(vertex, degree, sqlspanner_graph, {tiers}), '' ORDER BY vertex))"
    assert duck.value(f"SELECT {digest} FROM spanner_adjacency()") == "d77c4280e2dda84c46f5e31b39eb43b9"
