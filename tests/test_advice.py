"""Follow each error's advice to its end, as a new user would. It leads to the true graph, or to the manual."""

import re

import dask.dataframe as dd
import pandas as pd
import pytest

import sqlspanner
from sqlspanner.dask import spanner
from support import RECIPES, Error, shell

EDGES = [(1, 2, 1.5), (2, 3, 2.0), (1, 3, 0.25), (3, 10, 7.0)]
TREES = {1: "Ash", 2: "Elm", 3: "Oak", 10: "Yew"}


def lines(row, start="", names=None):
    return start + "".join(row.format(*((names or {}).get(x, x) for x in (u, v)), w) + "\n" for u, v, w in EDGES)


def follow(engine, folder, content, separator=None, options=""):
    """Return the rows of the graph in which the advice ends, the sections that it points to, or else the error."""
    (folder / "g.txt").write_text(content)
    first = f'.mode csv\n.separator "{separator}"\n.import g.txt t' if separator else ".import --csv g.txt t"
    script, table = first if engine == "sqlite" else "CREATE TABLE t AS FROM read_csv('g.txt');", "t"
    for _ in range(5):
        query = f"SELECT * FROM spanner_edges(1, 42, '{table}', '{options}');"
        done = shell(engine, f"{script}\n.mode list\n.separator |\n{query}", folder)
        if not done.returncode:
            return [line.split("|") for line in done.stdout.splitlines()]
        error = done.stderr[done.stderr.index("spanner_edges: ") :].split("\n\n")[0].split("\nhint:")[0].strip()
        assert len(error) < 900
        if command := re.search(r"(?s)CREATE VIEW (g\d*) .*", error):
            script, table = f"{script}\n{command[0]};", command[1]
        elif "'weighted=false'" in error:
            options += ", weighted=false"
        elif named := re.search(r"'(src=[^<]*?)'", error):
            options += ", " + named[1]
        elif "docs/details/formats.md shows how to import" in error:
            return error
        else:
            sections = re.findall(r'"([^"]+)"(?= or "| in the manual)', error)
            assert sections and set(sections) <= {title.replace("`", "") for title in RECIPES}, error
            return sections
    raise AssertionError(error)


def is_true_graph(rows, names=None):
    named = {frozenset(str((names or {}).get(x, x)) for x in edge[:2]) for edge in EDGES}
    return {frozenset(row[:2]) for row in rows} == named


@pytest.mark.parametrize(
    "content",
    [
        lines("{},{},{}", "origin,destination,km\n"),
        lines("KNOWS,{1},{0}", ":TYPE,:END_ID(Person),:START_ID(Person)\n"),
        lines("{},{}", "who:START_ID,:END_ID\n"),
    ],
    ids=lambda content: repr(content[:22]),
)
def test_advice_leads_to_the_true_graph(engine, tmp_path, content):
    assert is_true_graph(follow(engine, tmp_path, content))


def matrix(n, cell=lambda i, j: abs(i - j) * 7, label=None, corner=""):
    rows = [[*([label(i)] if label else []), *(str(cell(i, j)) for j in range(n))] for i in range(n)]
    return "".join(",".join(row) + "\n" for row in ([[corner, *map(label, range(n))]] if label else []) + rows)


UNSPLIT, DATA = "has not been split into columns", "look like data"


@pytest.mark.parametrize(
    ("content", "remark"),
    [
        (lines("{},{}"), DATA),
        (lines("{},{},{}", names=TREES), DATA),
        (lines("{},{}", names=TREES), None),
        (lines("{};{}"), UNSPLIT),
        (lines("{};{};{}").replace(".", ","), UNSPLIT),
        (lines("{} {}"), UNSPLIT),
        (lines("{};{};{}", "origin;destination;km\n"), UNSPLIT),
        (lines("{}\t{}", "# Undirected graph: g.txt\n"), UNSPLIT),
        (lines("a {} {} {}", "c A challenge\np sp 4 4\n"), UNSPLIT),
        (lines("{},{}", "Links of 1990,\nsrc,dst\n"), None),
        (matrix(300), DATA),
        (matrix(300, label="gene{}".format, corner="name"), None),
        ("id,geometry,name\n1,LINESTRING,High Street\n", None),
    ],
    ids=lambda text: repr(text)[:20],
)
def test_a_failed_import_gets_one_plain_error(tmp_path, content, remark):
    error = follow("sqlite", tmp_path, content)
    assert f'its columns are "{content.split(",")[0].splitlines()[0]}"' in error
    assert "the options 'src=<column>, dst=<column>'" in error
    assert [known for known in (UNSPLIT, DATA) if known in error] == ([remark] if remark else [])


@pytest.mark.parametrize("content", [lines("{},{}"), lines("{} {}"), matrix(4), matrix(4, label="ABCD".__getitem__)])
def test_duckdb_gets_the_same_error(tmp_path, content):
    assert "the options 'src=<column>, dst=<column>'" in follow("duckdb", tmp_path, content)


@pytest.mark.parametrize("names", [("a", "b"), ("origin", "destination")])
def test_python_is_told_its_own_syntax(names):
    frame = pd.DataFrame([edge[:2] for edge in EDGES], columns=names)
    shown = ("<column>", "<column>") if "a" in names else names
    with pytest.raises(ValueError, match='the keywords src="{}", dst="{}"'.format(*shown)):
        sqlspanner.spanner(frame, 3)
    with pytest.raises(ValueError, match="the options 'src={}, dst={}'".format(*shown)):
        spanner(dd.from_pandas(frame), 3, 42)


@pytest.mark.parametrize(
    "header", ["id,from_stop_id,to_stop_id,is_bidirectional,length", "id,a_node,b_node,direction,km"]
)
def test_a_flag_that_no_option_reads(engine, tmp_path, header):
    assert follow(engine, tmp_path, lines("p,{},{},0,{}", header + "\n")) == ["One-way flags"]


@pytest.mark.parametrize(
    ("lengths", "want"),
    [
        (["1,5", "2,25", "1.000,5", "3"], [1.5, 2.25, 1000.5, 3]),
        (["1,5", "1.000", "2.5", "0,125"], [1.5, 1000, 2.5, 0.125]),
        (["1", "inf", "Infinity", "1e999"], [1]),
        (["-1", "", "INF", "0,5"], [0.5]),
        (["1,234", "2", "3", "4"], ["Decimal commas, and lengths that mean no edge"]),
    ],
)
def test_advice_on_lengths(engine, tmp_path, lengths, want):
    content = "src,dst,km\n" + "".join(f'{i},{i + 1},"{km}"\n' for i, km in enumerate(lengths))
    found = follow(engine, tmp_path, content, options="weight=km")
    assert found == want or [float(row[2]) for row in sorted(found)] == want


def test_a_view_for_one_fault_hides_no_other(db):
    db.table([(1, 2, float("inf")), (2, 3, None), (3, 4, 1.0)])
    with pytest.raises(Error, match="no edge") as caught:
        db.rows("SELECT * FROM spanner_edges(1, 1, 'edges', 'weighted=true')")
    db.run(re.search("CREATE VIEW.*", str(caught.value))[0])
    db.fails("SELECT * FROM spanner_edges(1, 1, 'g', 'weighted=true')", "(2, 3) has weight NULL")


def test_a_closed_direction_does_not_close_the_other(engine, tmp_path):
    content = "source,target,cost,reverse_cost\n1,2,-1,5\n"
    assert follow(engine, tmp_path, content, options="weight=cost") == ["pgRouting: reverse_cost"]


SPACES = 'src=":START_ID(Maker)", dst=":END_ID(Part)"'


@pytest.mark.parametrize("options", ["", SPACES])
def test_neo4js_id_spaces(engine, tmp_path, options):
    content = ":END_ID(Part),:START_ID(Maker)\n1,1\n2,1\n3,2\n4,\n"
    found = follow(engine, tmp_path, content, options=options)
    assert sorted(row[:2] for row in found) == [["Maker:1", "Part:1"], ["Maker:1", "Part:2"], ["Maker:2", "Part:3"]]


@pytest.mark.parametrize("overlap", [True, False])
def test_id_spaces_may_be_named_if_they_do_not_overlap(make, overlap):
    names, rows = ('":START_ID(Maker)"', '":END_ID(Part)"'), [(i, 100 + i) for i in range(50)] + [(100 * overlap, 101)]
    graph = make(rows, f"{names[0]} INT, {names[1]} INT", SPACES, names)
    frame = dd.from_pandas(pd.DataFrame(rows, columns=[name.strip('"') for name in names]), npartitions=2)
    asks = [lambda options: graph.ask("in_spanner3(7, 107, 42, ...)", options=options)]
    if not graph.probeable:
        asks.append(lambda options: len(spanner(frame, 3, 42, options=SPACES + options).compute()))
    if not graph.probeable and graph.db.engine == "duckdb":
        asks.append(lambda options: graph.ask("count(*) FROM spanner_adjacency(...)", options=options))
    for ask in asks:
        if overlap:
            with pytest.raises((*Error, ValueError), match="the ID 100 is in both"):
                ask("")
        assert ask(", ids=exact" * overlap) in ([(True,)], 51, [(100,)])
