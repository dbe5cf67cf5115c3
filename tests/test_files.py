"""Files as people have them, through each engine's own shell."""

import re

import pytest

from support import ROOT, shell

GUIDE = (ROOT / "docs" / "data.md").read_text()
RECIPES = {section.split("\n")[0]: section for section in GUIDE.split("\n## ")[1:]}


@pytest.mark.parametrize("title", RECIPES)
def test_every_recipe_of_the_guide(engine, tmp_path, title):
    script = printed = ""
    for kind, name, content in re.findall(r"```(\w+)(?: file=(\S+))?\n(.*?)```", RECIPES[title], re.DOTALL):
        if name:
            (tmp_path / name).write_text(content)
        elif kind == "text":
            printed += content
        elif not content.startswith({"sqlite": "-- DuckDB", "duckdb": "-- SQLite"}[engine]):
            script += content
    result = shell(engine, script, tmp_path)
    assert (result.stderr, result.stdout) == ("", printed)
    assert printed


def test_the_guides_warning_is_true(db):
    db.table([(1, 2)]).table([(3, 4)], "roads").run(re.search("`(DELETE FROM roads.*?)`", GUIDE).group(1))
    assert db.rows("SELECT * FROM roads") == []


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("1,2\n2,3\n1,3\n3,4\n", "no header"),
        ("1\t2\t0.5\n2\t3\t1\n1\t3\t1\n3\t4\t1\n", "no header"),
        ("1 2\n2 3\n1 3\n3 4\n", "no header"),
        ("# A graph, with notes\n# FromNodeId\tToNodeId\n1\t2\n2\t3\n1\t3\n3\t4\n", "comment"),
        ("% sym unweighted\n% 4 4 4\n1 2\n2 3\n1 3\n3 4\n", "comment"),
        ("%%MatrixMarket matrix coordinate real symmetric\n4 4 4\n1 2 .5\n2 3 1\n1 3 1\n3 4 1\n", "comment"),
        ("c A challenge\np sp 4 4\nc and more\na 1 2 5\na 2 3 5\na 1 3 5\na 3 4 5\n", "DIMACS"),
        ("p edge 4 4\ne 1 2\ne 2 3\ne 1 3\ne 3 4\n", "DIMACS"),
        ("src dst score\n1 2 9\n2 3 9\n1 3 9\n3 4 9\n", "separator"),
    ],
)
def test_the_import_line_in_an_error_mends_it(engine, tmp_path, content, cause):
    (tmp_path / "g.txt").write_text(content)
    load = ".import --csv g.txt edges" if engine == "sqlite" else "CREATE TABLE edges AS FROM read_csv('g.txt');"
    error = shell(engine, load + "\nSELECT * FROM spanner_edges(3, 42);", tmp_path).stderr
    assert cause in error
    pattern = r"(?s)as g[^:]*: \n(.*?FILE.*?\n)" if engine == "sqlite" else r"(CREATE TABLE g .*;)"
    mend = re.search(pattern, error[error.index("spanner_edges: ") :]).group(1).replace("FILE", "g.txt")
    query = "\n.mode list\n.separator |\nSELECT src, dst FROM spanner_edges(1, 42, 'g') ORDER BY 1, 2;"
    assert shell(engine, mend + query, tmp_path).stdout.split() == ["1|2", "1|3", "2|3", "3|4"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Road report,,\nfrom,to,km\n1,2,3\n", "title"),
        ("sep=,\nfrom,to,km\n1,2,3\n", "title"),
        ("from,to,km\r1,2,3\r", "line ends"),
    ],
)
def test_a_bad_first_line_is_named_with_named_columns_too(tmp_path, content, cause):
    (tmp_path / "g.csv").write_text(content, newline="")
    query = "SELECT * FROM spanner_edges(3, 42, 'edges', 'src=from, dst=to, weight=km');"
    assert cause in shell("sqlite", ".import --csv g.csv edges\n" + query, tmp_path).stderr
