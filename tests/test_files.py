"""Files as people have them, through each engine's own shell."""

import pytest

from support import RECIPES, recipe, shell


@pytest.mark.parametrize("title", RECIPES)
def test_every_recipe_of_the_guide(engine, tmp_path, title):
    script, printed = recipe(engine, title, tmp_path)
    result = shell(engine, script, tmp_path)
    assert (result.stderr, result.stdout) == ("", printed)
    assert printed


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
