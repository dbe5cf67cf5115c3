"""Files as people have them, through each engine's own shell."""

import random
import re

import networkx as nx
import pytest

from support import RECIPES, ROOT, recipe, shell

GUIDE = (ROOT / "docs" / "data.md").read_text()


@pytest.mark.parametrize("title", RECIPES)
def test_every_recipe_of_the_guide(engine, tmp_path, title):
    script, printed = recipe(engine, title, tmp_path)
    result = shell(engine, script, tmp_path)
    assert (result.stderr, result.stdout) == ("", printed)
    assert printed


def test_many_graphs_in_one_table_each_keep_their_own_distances(db):
    """The names would run together under a plain prefix."""
    r = random.Random(1)
    airlines, places = ["a", "a:b", "ab", "", None], ["c", "b:c", "bc", "1", "2", "3", "", None]
    rows = [(r.choice(airlines), *r.sample(places, 2)) for _ in range(150)]
    values = ", ".join(str(row).replace("None", "NULL") for row in rows)
    db.run("CREATE TABLE routes (airline TEXT, origin TEXT, destination TEXT)", f"INSERT INTO routes VALUES {values}")
    db.run(re.search("(?s)CREATE VIEW apart.*?;", GUIDE)[0])
    kept = db.rows("SELECT airline, origin, destination FROM apart WHERE in_best_spanner(src, dst, 3, 'apart')")
    assert len(kept) < len(rows) / 2
    for airline in airlines:
        own = nx.Graph((u, v) for name, u, v in kept if name == airline)
        assert all(nx.shortest_path_length(own, u, v) <= 3 for name, u, v in rows if name == airline and u and v)
        assert "" not in own


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Road report,,\nfrom,to,km\n1,2,3\n", 'columns are "Road report"'),
        ("sep=,\nfrom,to,km\n1,2,3\n", 'columns are "sep="'),
        ("from,to,km\r1,2,3\r", "not been split"),
    ],
)
def test_a_bad_first_line_is_named_with_named_columns_too(tmp_path, content, cause):
    (tmp_path / "g.csv").write_text(content, newline="")
    query = "SELECT * FROM spanner_edges(3, 42, 'edges', 'src=from, dst=to, weight=km');"
    assert cause in shell("sqlite", ".import --csv g.csv edges\n" + query, tmp_path).stderr
