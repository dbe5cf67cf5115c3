"""Follow each error's advice to its end, as a new user would. It leads to the true graph, or to the right recipe."""

import re

import dask.dataframe as dd
import pandas as pd
import pytest

from sqlspanner.dask import spanner
from support import RECIPES, Error, shell

EDGES = [(1, 2, 1.5), (2, 3, 2.0), (1, 3, 0.25), (3, 10, 7.0)]
TREES = {1: "Ash", 2: "Elm", 3: "Oak", 10: "Yew"}


def lines(row, start="", names=None):
    return start + "".join(row.format(*((names or {}).get(x, x) for x in (u, v)), w) + "\n" for u, v, w in EDGES)


def follow(engine, folder, content, separator=None, options=""):
    """Return the rows of the graph in which the advice ends, or else the sections that it points to."""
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
        if command := re.search(r"(?s)(CREATE (?:TABLE|VIEW) |\.mode csv\n|\.import --csv \"\|).*", error):
            script += "\n" + command[0].replace("FILE", "g.txt") + ";" * (command[0].startswith("CREATE VIEW"))
            table = re.search(r"\bg\d*\b", command[0].replace("/g", ""))[0]
        elif "'weighted=false'" in error:
            options += ", weighted=false"
        elif named := re.search(r"'(src=[^<]*?)'", error):
            options += ", " + named[1]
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
        lines("{},{}"),
        lines("{};{}"),
        lines("{} {}"),
        lines("{:>3} {:>3} {} "),
        lines("{}\t{}", "# Undirected graph: g.txt\n# Nodes: 4 Edges: 4\n# FromNodeId\tToNodeId\n"),
        lines("{} {} 1 1234567", "% sym unweighted\n% 4 4 4\n"),
        lines("{} {} {}", "% asym posweighted\n"),
        lines("{} {} {}", "%%MatrixMarket matrix coordinate real symmetric\n10 10 4\n"),
        lines("{} {}", "%%MatrixMarket matrix coordinate pattern symmetric\n10 10 4\n"),
        lines("a {} {} {}", "c A challenge\np sp 4 4\nc and more\n"),
        lines("e {} {}", "p edge 4 4\n"),
        lines("{} {} {}", "src dst score\n"),
        lines("{};{};{}", "origin;destination;km\n"),
        lines("{},{},{}", "# source, target, weight\n"),
        lines("KNOWS,{1},{0}", ":TYPE,:END_ID(Person),:START_ID(Person)\n"),
        lines("{},{}", "who:START_ID,:END_ID\n"),
    ],
    ids=lambda content: repr(content[:22]),
)
def test_advice_leads_to_the_true_graph(engine, tmp_path, content):
    assert is_true_graph(follow(engine, tmp_path, content))


@pytest.mark.parametrize("row", ["{},{}", "{};{}", "{},{},{}", "{};{};{}", "{}\t{}\t{}"])
@pytest.mark.parametrize("given", [True, False])
@pytest.mark.parametrize("names", [None, TREES], ids=["numbers", "names"])
def test_no_header_and_any_separator(engine, tmp_path, row, names, given):
    found = follow(engine, tmp_path, lines(row, names=names), given and row[2].replace("\t", r"\t"))
    if engine == "duckdb" and row.count("{") == 3:  # its own names for the columns show nothing
        assert found == ["A matrix", "No header"]
    else:
        assert is_true_graph(found, names)


def test_decimal_commas_that_have_split_the_first_line(tmp_path):
    assert is_true_graph(follow("sqlite", tmp_path, lines("{};{};{}").replace(".", ",")))


def matrix(n, cell=lambda i, j: abs(i - j) * 7, label=None, corner=""):
    rows = [[*([label(i)] if label else []), *(str(cell(i, j)) for j in range(n))] for i in range(n)]
    return "".join(",".join(row) + "\n" for row in ([[corner, *map(label, range(n))]] if label else []) + rows)


@pytest.mark.parametrize(
    ("content", "section"),
    [
        (matrix(4), "A matrix"),
        (matrix(3), "A matrix"),
        (matrix(3, lambda i, j: {0: 0, 1: 10, 2: 2.5}[abs(i - j)]), "A matrix"),
        (matrix(3, lambda i, j: {0: 1, 1: 0, 2: 0.5}[abs(i - j)]), "A matrix"),
        (matrix(300), "A matrix"),
        (matrix(5).replace(",", " "), "A matrix"),
        (matrix(5).replace(",", ";"), "A matrix"),
        ("# distances\n" + matrix(4).replace(",", " "), "A matrix"),
        ("%%MatrixMarket matrix array real general\n2 2\n0\n5\n5\n0\n", "A matrix"),
        (matrix(4, label="ABCD".__getitem__), "A matrix with labels"),
        (matrix(300, label="gene{}".format, corner="name"), "A matrix with labels"),
        (matrix(4, label=["Rome", "Oslo", "Bern", "Riga"].__getitem__, corner="city"), "A matrix with labels"),
        (lines("{}\tpp\t{}", names=TREES), "SIF: a relation between the endpoints"),
        (lines("{} pd {}"), "SIF: a relation between the endpoints"),
        (lines("{}\tbinds\t{}", names=TREES), "SIF: a relation between the endpoints"),
        ("7,1,2\n8,2,3\n9,1,3\n", "A matrix"),
        (lines("{} {}", "% bip unweighted\n"), "Two kinds of vertex whose IDs overlap"),
        (lines("p,{},{},0,{}", "id,from_stop_id,to_stop_id,is_bidirectional,length\n"), "One-way flags"),
        (lines("{},{},-1,{}", "a_node,b_node,direction,distance\n"), "One-way flags"),
        ("c d\nd e\ne a\na c\n", "SNAP: comment lines and tabs"),
    ],
    ids=lambda text: repr(text[:18]),
)
def test_no_command_is_proposed_where_it_would_be_a_guess(engine, tmp_path, content, section):
    assert section in follow(engine, tmp_path, content)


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
