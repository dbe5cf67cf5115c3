"""Each step of docs/upgrading.md from 0.3 gives the answer that 0.3 gave without it."""

import json
import os
import subprocess

import pytest

from packages import fetched
from support import ENGINES, ROOT, output, python

RELEASE = "716edb9"
TABLES = """
CREATE TABLE edges AS SELECT 1 AS src, 2 AS dst UNION ALL SELECT 2, 3 UNION ALL SELECT 1, 3;
CREATE TABLE must AS SELECT 2 AS src, 3 AS dst UNION ALL SELECT 1, 9;
CREATE TABLE star AS SELECT * FROM edges WHERE src = 1;
CREATE TABLE weighted AS SELECT *, src * 10 AS weight FROM edges;
CREATE TABLE flagged AS SELECT *, 1 AS oneway FROM edges;
CREATE TABLE named AS SELECT 'a' AS src, 'NA' AS dst UNION ALL SELECT 'NA', 'A' UNION ALL SELECT 'src', 'dst';
CREATE TABLE twice AS SELECT 1 AS u, 2 AS v, 3 AS source, 4 AS target;
CREATE TABLE floats AS SELECT 1e0 AS src, 1e18 AS dst;
CREATE VIEW casts AS SELECT CAST(src AS BIGINT) AS src, CAST(dst AS BIGINT) AS dst FROM floats
"""
# The query, where [before|after] is the step, and its answer in 0.3.
SQL = [
    ("SELECT in_spanner3(1, 9, 42, 'edges', '[|absent=ignore]')", [[0]]),
    ("SELECT spanner_importance(1, 9, 'edges', '[|absent=ignore]')", [[None]]),
    ("SELECT in_best_spanner(2, 3, 3, 'edges', 'keep=must[|, absent=ignore]')", [[1]]),
    ("SELECT spanner_distance(2, 3, 1, 0, 'weighted', '[|weighted=false]')", [[1]]),
    ("SELECT spanner_distance(3, 1, 1, 0, 'flagged', '[|directed=false]')", [[1]]),
    ("SELECT spanner_distance('a', 'A', 1, 0, 'named', '[|ids=exact]')", [[2]]),
    ("SELECT src, dst FROM spanner_edges(3, 0, 'twice', '[|src=source, dst=target]')", [[3, 4]]),
    ("SELECT src, dst FROM spanner_edges(3, 0, '[floats|casts]')", [[1, 10**18]]),
    ("SELECT spanner_check('star', 2, 'edges', '[keep=edges|]') LIKE '{\"ok\":true%'", [[1]]),
    (
        "SELECT [in_spanner3(src, dst, src + dst)|spanner_explain(src, dst, 3, src + dst) "
        "LIKE '{\"kept\":true%'] FROM edges",
        [[1], [1], [1]],
    ),
]
START = """
import numpy as np, pandas as pd, scipy.sparse as sp
from sqlspanner import spanner
table = pd.DataFrame({"src": [0, 1, 0], "dst": [1, 2, 2], "weight": [9, 9, 1]})
twice = pd.concat([table, table]).drop(columns="weight")
graph = nx.from_pandas_edgelist(table, "src", "dst", True)
cells = np.array([[0, 0, 5], [0, 0, 5], [5, 5, 0.0]])
stored = sp.csr_array((cells.ravel(), np.indices((3, 3)).reshape(2, -1)))
def without_zeros(matrix):
    matrix.eliminate_zeros()
    return matrix
"""
PYTHON = [
    ("len(spanner(table, 1, [|weight=None]))", 3),
    ("len([|twice.merge](spanner(twice, 1).get(['src', 'dst'])))", 6),
    ("spanner(graph, 1, [|weight=None]).size()", 3),
    ("spanner([stored|without_zeros(stored)], 1).sum()", 20),
    ("int(np.count_nonzero(spanner([cells|np.where(cells == 0, np.inf, cells)], 1)))", 4),
    (
        "np.asarray(spanner(np.ma.masked_array(np.diag((2, 3), 1), False)[|.filled(0)], 1, directed=True)).tolist()",
        [[0, 2, 0], [0, 0, 3], [0, 0, 0]],
    ),
    ("spanner(np.eye(2) + np.fliplr(np.eye(2)) / 2, 1, [|similarity=False]).tolist()", [[0, 0.5], [0.5, 0]]),
    ("spanner(nx.DiGraph(nx.path_graph(2)), 1, pairs=[nx.path_graph(2)|list(nx.path_graph(2).edges)]).size()", 1),
    ("spanner(1 - np.eye(4), 1, pairs=[|list](np.nonzero(np.eye(4, k=2)))).item(0, 1)", 1),
]
RUN = r"""
tables, start, queries, expressions, side = json.loads(sys.argv[1])
def chosen(text):
    return re.sub(r"\[([^][|]*)\|([^][|]*)\]", lambda match: match[side], text)
def attempt(run, text):
    try:
        return run(chosen(text))
    except (ValueError, *Error) as error:
        return f"error: {error}"
exec(start)
answers = {"python": [attempt(lambda text: eval(text, globals()), text) for text in expressions]}
for engine in ENGINES:
    db = Database(engine)
    db.run(*tables.split(";"))
    answers[engine] = [attempt(db.rows, query) for query in queries]
print(json.dumps(answers))
"""
WANT = {"python": [answer for _, answer in PYTHON], **{engine: [answer for _, answer in SQL] for engine in ENGINES}}
BEFORE, AFTER = 1, 2


def answers(side, **options):
    given = [TABLES, START, [query for query, _ in SQL], [text for text, _ in PYTHON], side]
    return json.loads(output(python(RUN, json.dumps(given)), **options))


def test_each_step_restores_the_answer():
    assert answers(AFTER) == WANT


def test_each_step_is_needed():
    for host, got in answers(BEFORE).items():
        assert [answer for answer, want in zip(got, WANT[host], strict=True) if answer == want] == []


@pytest.mark.more
def test_those_are_the_answers_of_the_release():
    if subprocess.run(["git", "cat-file", "-e", RELEASE], cwd=ROOT, capture_output=True).returncode:
        pytest.skip("this checkout lacks the release's commit")
    folder = fetched(RELEASE, "sh", "-c", 'git -C "$0" archive "$1" | tar -x && ./build.sh', ROOT, RELEASE)
    assert answers(BEFORE, env={**os.environ, "PYTHONPATH": str(folder / "python")}) == WANT
