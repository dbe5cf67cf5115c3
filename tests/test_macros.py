"""In DuckDB the functions are macros, and must behave as functions do."""

import json
import re

import duckdb
import pytest

import sqlspanner
from support import ROOT, Database, output, pairs, python, skewed, spanner_of, with_weights

ROWS = with_weights([(1, 2), *skewed(60, 700)])
PLAIN = [row[:2] for row in ROWS]


@pytest.mark.parametrize(
    "call",
    [
        "SELECT in_spanner3(<1>, <2>, <42>, 'edges', <'weighted=true'>)",
        "SELECT in_spanner_k2(<1>, <2>, <2>, <42>)",
        "SELECT spanner_path(<1>, <2>, <3>, <42>, 'edges', <'method=greedy'>)",
        "SELECT spanner_distance(<1>, <2>, <3>, <42>, 'edges', <'weighted=true'>)",
        "SELECT spanner_route(<1>, <2>, <3>, <42>, 'edges', <'method=greedy'>)",
        "SELECT spanner_explain(<1>, <2>, <3>, <42>, options := <''>)",
        "SELECT spanner_check('edges', <3>, 'edges', <'weighted=true'>)",
        "FROM spanner_edges(<3>, <42>, 'edges', <'weighted=true'>)",
        "FROM spanner_neighbors(<1>, <3>, <42>, 'edges', <'method=paper'>)",
    ],
)
def test_each_argument_is_evaluated_once(duck, call):
    duck.table(ROWS if "weighted" in call else PLAIN).run("CREATE SEQUENCE evaluations")
    counted, count = re.subn("<(.*?)>", r"CASE WHEN nextval('evaluations') > 0 THEN \1 END", call)
    assert sorted(duck.rows(counted)) == sorted(duck.rows(re.sub("[<>]", "", call)))
    assert duck.value("SELECT currval('evaluations')") == count


@pytest.mark.parametrize(
    "arguments",
    [
        "3, (random() * 1000)::INT",
        "2 + (random() < 0.5)::INT, 1",
        "3, 1, 'edges', if(random() < 0.5, 'method=greedy', '')",
    ],
)
def test_random_arguments_give_a_spanner(duck, arguments):
    duck.table(PLAIN)
    for _ in range(10):
        duck.run(f"CREATE OR REPLACE TABLE kept AS FROM spanner_edges({arguments})")
        assert duck.json("SELECT spanner_check('kept', 3)")["ok"]


def test_a_table_name_that_varies_is_refused(duck):
    duck.table(ROWS).table(ROWS[:9], "few")
    duck.fails("FROM spanner_edges(3, 1, if(random() < 0.5, 'edges', 'few'))", "edges must be a constant")


def test_options_may_vary_by_row(duck):
    duck.table(ROWS)
    all_options = ["", "weighted=true", "weight=WEIGHT, method=greedy", "memory=1GB, ids=exact", "src=src, dst=dst"]
    duck.table([(o,) for o in all_options], "asks", "src TEXT")
    got = duck.rows(
        "SELECT a.src, e.src, e.dst FROM asks a, edges e WHERE in_spanner3(e.src, e.dst, 1, 'edges', a.src)"
    )
    for options in all_options:
        want = spanner_of(ROWS, f"in_spanner3(src, dst, 1, 'edges', '{options}')")
        assert pairs(row[1:] for row in got if row[0] == options) == want
    ask = "SELECT in_spanner3(1, 2, 1, 'edges', src || '{}') FROM asks WHERE src = ''"
    duck.fails(ask.format("memory=1KB"), "memory budget of 1KB")
    duck.fails(ask.format("src=dst, dst=weight"), "must be a constant")
    duck.fails(ask.format("similarity=weight"), "must be a constant")
    duck.run("UPDATE edges SET weight = -1")
    duck.rows(ask.format(""))
    duck.fails(ask.format("weighted=true"), "has weight -1")


def test_named_arguments_and_parameters(duck):
    duck.table(PLAIN).table(ROWS, "roads", "a INT, b INT, km DOUBLE")
    greedy = spanner_of(ROWS, "in_spanner3(src, dst, 42, 'edges', 'method=greedy')")
    assert duck.kept("in_spanner3(src, dst, 42, options := 'method=greedy')") == greedy
    assert pairs(duck.rows("FROM spanner_edges(3, seed := 42, options := 'method=greedy')")) == greedy
    duck.run("PREPARE q AS FROM spanner_edges($1, 42, $2, $3)", "SET VARIABLE o = 'src=a, dst=b, method=greedy'")
    assert pairs(duck.rows("EXECUTE q(3, 'roads', 'src=a, dst=b')")) == spanner_of(ROWS)
    assert pairs(duck.rows("EXECUTE q(3, 'edges', 'method=greedy')")) == greedy
    assert pairs(duck.rows("FROM roads WHERE in_spanner3(a, b, 42, 'roads', ?)", "src=a, dst=b")) == spanner_of(ROWS)
    assert pairs(duck.rows("FROM spanner_edges(3, 42, 'roads', getvariable('o'))")) == greedy


def test_aggregates_as_arguments_and_no_optimiser(duck):
    duck.table(PLAIN)
    for step in ["SELECT 1", "PRAGMA disable_optimizer"]:
        duck.run(step)
        rows = duck.rows(
            "SELECT src, dst FROM edges GROUP BY ALL"
            " HAVING in_spanner(src, dst, max(3 + 0 * src), min(42), options := max(left(src::TEXT, 0)))"
        )
        assert pairs(rows) == spanner_of(ROWS) == pairs(duck.rows("FROM spanner_edges(3, 42)"))


@pytest.mark.parametrize(
    "query",
    [
        "WITH k AS (FROM edges WHERE weight <= {x}) SELECT spanner_check('k', 3, 'edges', 'weighted=false')",
        "WITH k AS (FROM edges WHERE weight < {x} - 1) SELECT spanner_check('k', {x}, 'edges', 'weighted=true')",
        "WITH g AS (FROM edges WHERE weight <= {x}) SELECT spanner_check('edges', 3, 'g', 'weighted=false')",
        "WITH k AS (FROM edges WHERE src < 9 * {x}), g AS (FROM edges WHERE dst > {x})"
        " SELECT spanner_check('k', 3, 'g', 'weighted=false')",
        "WITH k AS (FROM spanner_edges({x}, 1, options := 'weighted=false'))"
        " SELECT spanner_check('k', {x}, options := 'weighted=false')",
        "SELECT spanner_check('edges', {x}, 'edges', if({x} > 3, 'weighted=true', 'weighted=false'))",
    ],
)
def test_a_correlated_check_reports_on_its_own_row(duck, query):
    duck.table(ROWS)
    values = [1, 3, 5, 9]
    want = [(x, duck.value(query.format(x=x))) for x in values]
    outer, inner = f"(SELECT unnest({values}) AS x)", query.format(x="x")
    assert duck.rows(f"SELECT x, ({inner}) FROM {outer} ORDER BY x") == want
    assert duck.rows(f"FROM {outer}, LATERAL ({inner}) ORDER BY x") == want
    assert len({json.dumps(report) for _, report in want}) > 1


@pytest.mark.parametrize("use", ["RESET search_path", "USE s", "USE other", "SET search_path = 's,main'"])
def test_the_advice_keeps_the_users_schema(duck, use):
    duck.run("CREATE SCHEMA s", "ATTACH ':memory:' AS other")
    duck.table([(1, 2)]).table([(3, 4)], "s.edges").table([(5, 6)], "other.edges").run(use)
    want = duck.rows("FROM edges")
    with pytest.raises(duckdb.Error, match=r"spanner_edges: write sqlspanner\.spanner_edges") as caught:
        duck.rows("FROM spanner_edges(3, 42)")
    assert duck.rows("SELECT src, dst FROM sqlspanner.spanner_edges(3, 42)") == want
    duck.run(re.search("SET search_path.*;", str(caught.value)).group())
    assert duck.rows("SELECT src, dst FROM spanner_edges(3, 42)") == want


def test_the_prefix_works_in_jupysql(tmp_path):
    code = """
    os.environ.update(PLOOMBER_STATS_ENABLED="false", PLOOMBER_VERSION_CHECK_DISABLED="true", HOME=sys.argv[1])
    from IPython.core.interactiveshell import InteractiveShell
    shell = InteractiveShell.instance()
    shell.user_ns["con"] = Database("duckdb").table([(1, 2), (2, 3), (1, 3)]).con
    shell.run_line_magic("load_ext", "sql")
    shell.run_line_magic("sql", "con")
    print(list(shell.run_line_magic("sql", "SELECT count(*) FROM edges WHERE sqlspanner.in_spanner3(src, dst, 42)")))
    """
    assert "[(2,)]" in output(python(code, tmp_path), cwd=tmp_path)


def test_load_inside_a_transaction():
    with duckdb.connect(config={"allow_unsigned_extensions": "true"}) as con:
        con.execute("BEGIN; CREATE TABLE edges AS SELECT 1 AS src, 2 AS dst")
        with pytest.raises(sqlspanner.LoadError, match="transaction is open"):
            sqlspanner.load(con)
        con.commit()
        sqlspanner.load(con)
        cursor = con.cursor()
        cursor.execute("BEGIN; INSERT INTO edges VALUES (2, 3)")
        sqlspanner.load(cursor)
        assert cursor.execute("SELECT count(*) FROM spanner_edges(3, 42)").fetchall() == [(2,)]
        cursor.commit()


@pytest.mark.parametrize("call", ["SELECT sqlspanner.in_spanner3(1, 2, 3)", "FROM sqlspanner.spanner_edges(3, 1)"])
def test_sql_load_inside_a_transaction_says_why_it_cannot_work(call):
    with duckdb.connect(config={"allow_unsigned_extensions": "true"}) as con:
        con.execute(
            f"CREATE TABLE edges AS SELECT 1 src, 2 dst; BEGIN; SELECT abs(1); LOAD '{sqlspanner.loadable_path()}'"
        )
        with pytest.raises(duckdb.Error, match="LOAD it before BEGIN"):
            con.execute(call)
        con.rollback()
        con.execute(call)


def test_only_the_graphs_columns_are_read():
    with Database("duckdb") as db:
        db.table(ROWS).run(
            "CREATE VIEW v AS SELECT src AS a, dst AS b, error('read') AS src, error('read') AS weight FROM edges"
        )
        assert pairs(db.rows("FROM spanner_edges(3, 42, 'v', 'src=a, dst=b, weighted=false')")) == spanner_of(ROWS)


@pytest.mark.parametrize(
    "statement",
    [
        "SELECT list_transform([2, 3], lambda x: in_spanner3(1, x, 42))",
        "SELECT in_spanner3(src, dst, 42) AS kept, NOT kept FROM edges",
        "CREATE TABLE t (a INT CHECK (in_spanner3(a, 1, 42)))",
        "CREATE TABLE t (a INT, b AS (in_spanner3(a, 1, 42)))",
        "DELETE FROM edges RETURNING in_spanner3(src, dst, 42)",
        "SELECT try(in_spanner3(src, dst, 42)) FROM edges",
        "FROM range(in_spanner3(1, 2, 42)::INT)",
        "CREATE TABLE t (a BOOLEAN DEFAULT in_spanner3(1, 2, 42))",
    ],
)
def test_the_places_where_the_manual_says_that_duckdb_allows_no_call(duck, statement):
    duck.table(ROWS)
    with pytest.raises(duckdb.Error, match=r"(?i)subquer"):
        duck.run(statement)


def test_each_function_has_a_description_and_an_example_that_runs(duck):
    duck.table([(1, 2, 1.0), (2, 3, 1.0), (1, 3, 1.5)], columns="src INT, dst INT, km DOUBLE").run(
        "CREATE TABLE kept AS FROM edges LIMIT 2", "CREATE TABLE points AS SELECT 1 AS id, 0 AS x, 0 AS y"
    )
    (query,) = re.findall(r"SELECT function_name, comment .*;", (ROOT / "docs" / "details" / "duckdb.md").read_text())
    listed = dict(duck.rows(query))
    documented = re.findall(r"(?m)^(?:##|\|) `(\w+)\(", (ROOT / "docs" / "functions.md").read_text())
    assert set(listed) == set(documented) - {"spanner_index", "spanner_drop_index"}
    duck.run("RESET search_path")
    for name, comment in listed.items():
        summary, example = comment.split(" Example: ")
        assert len(summary.split()) > 4 and f"{name}(" in example
        duck.run(example)
