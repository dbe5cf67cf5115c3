"""The examples and the reference, in each engine's own shell."""

import json
import re

import pytest

from support import ROOT, Database, shell, skewed, spanner_of

ROWS = skewed(40, 300)


@pytest.mark.parametrize("script", sorted((ROOT / "examples" / "sql").glob("*.sql")), ids=lambda path: path.stem)
def test_example_in_sqlite_and_duckdb(script, tmp_path):
    text = script.read_text()
    results = [shell(engine, text, tmp_path) for engine in ("duckdb", "sqlite")[: 1 + ("Runs in SQLite" in text)]]
    assert [(result.returncode, result.stderr) for result in results] == [(0, "")] * len(results)
    assert results[0].stdout == results[-1].stdout != ""
    reports = [json.loads(line) for line in results[0].stdout.splitlines() if line.startswith("{")]
    assert len(reports) == text.count("spanner_check(")
    assert all(report["ok"] and report["kept"] < report["edges"] / 2 for report in reports)


def test_every_example_of_the_reference(engine, tmp_path):
    """A block of SQL is followed by a block of its output. One that starts with an engine's name is for that engine."""
    text = (ROOT / "docs" / "functions.md").read_text()
    blocks = re.findall(r"```sql\n(.*?)```(?:\s*```text\n(.*?)```)?", text, re.DOTALL)
    other = {"sqlite": "-- DuckDB", "duckdb": "-- SQLite"}[engine]
    ours = [(sql, printed) for sql, printed in blocks if not sql.startswith(other)]
    result = shell(engine, "".join(sql for sql, _ in ours), tmp_path)
    assert result.stderr == ""
    assert result.stdout == "".join(printed for _, printed in ours)

    with Database("sqlite") as db:
        names = db.rows("SELECT name FROM pragma_function_list UNION SELECT name FROM pragma_module_list")
    for (name,) in names:
        if name.startswith(("in_spanner", "in_best", "spanner_")):
            assert any(name + "(" in sql for sql, _ in blocks), name


def lines(header="src,dst", row="{},{}", end="\n"):
    return header + end + "".join(row.format(*edge) + end for edge in ROWS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        pytest.param(lines(), None, id="clean"),
        pytest.param("\ufeff" + lines(), None, id="byte-order mark"),
        pytest.param(lines(end="\r\n"), None, id="CRLF"),
        pytest.param(lines("SRC,Dst"), None, id="upper case"),
        pytest.param(lines('"src","dst"', '"{}","{}"'), None, id="quoted"),
        pytest.param(lines(end="\n\n"), None, id="blank rows"),
        pytest.param(lines() + ",\n,\n", None, id="empty cells"),
        pytest.param(lines(end="\r"), "not been split", id="CR"),
        pytest.param(lines("src;dst", "{};{}"), "not been split", id="semicolons"),
        pytest.param(lines("src\tdst", "{}\t{}"), "not been split", id="tabs"),
        pytest.param(lines(" src , dst "), "spaces around", id="padded header"),
        pytest.param(lines("src, dst", "{}, {}"), "spaces around", id="padded"),
    ],
)
def test_edge_lists_as_people_save_them(engine, tmp_path, content, cause):
    (tmp_path / "g.csv").write_bytes(content.encode())
    load = ".import --csv g.csv edges" if engine == "sqlite" else "CREATE TABLE edges AS FROM 'g.csv';"
    result = shell(engine, load + "\nSELECT src, dst FROM spanner_edges(3, 42);", tmp_path)
    if result.returncode:
        assert cause and cause in result.stderr
    else:
        assert {frozenset(map(int, line.split("|"))) for line in result.stdout.splitlines()} == spanner_of(ROWS)
