"""The recipes of docs/tools.md, in the real tools."""

import os
import re
import shutil
import sys

import duckdb
import pytest

import sqlspanner
from packages import PIP, fetched
from support import ROOT, Database, output

pytestmark = pytest.mark.more
PAGE = (ROOT / "docs" / "tools.md").read_text()
PYTHON, LAYER, PROFILE, MODEL, TEST = re.findall(r"(?s)```\w+\n(.*?)```", PAGE)
TOWN = """
import geopandas, shapely
ends = [[(0, 0), (3, 0)], [(3, 0), (3, 4)], [(0, 0), (3, 4)]]
columns = {"u": [1, 2, 1], "v": [2, 3, 3], "m": [3, 4, 5.0]}
roads = geopandas.GeoDataFrame(columns, geometry=shapely.linestrings(ends), crs=3857)
"""


def run_with(package, folder, *arguments):
    packages = fetched(package, *PIP, "--only-binary", ":all:", package, f"duckdb=={duckdb.__version__}")
    paths = {"PYTHONPATH": os.pathsep.join([str(packages), str(ROOT / "python")]), "HOME": str(folder)}
    environment = os.environ | paths | {"SQLSPANNER": sqlspanner.loadable_path(), "DO_NOT_TRACK": "1"}
    return output([sys.executable, *arguments], cwd=folder, env=environment)


@pytest.mark.parametrize("in_sql", [False, True])
def test_a_layer_of_a_geopackage(tmp_path, in_sql):
    run_with("geopandas", tmp_path, "-c", TOWN + "roads.to_file('town.gpkg', layer='roads')\n" + PYTHON * (not in_sql))
    with Database("sqlite", tmp_path / "town.gpkg") as db:
        assert db.value("SELECT spanner_index('roads')").startswith("indexes only")
        db.script(LAYER * in_sql)
    look = """
assert geopandas.list_layers('town.gpkg').values.tolist() == [['roads', 'LineString'], ['kept', 'LineString']]
kept = geopandas.read_file('town.gpkg', layer='kept')
assert kept.equals(roads[:2]) and kept.crs == roads.crs"""
    run_with("geopandas", tmp_path, "-W", "error", "-c", TOWN + look)


def test_the_advice_for_shapes_without_endpoints(tmp_path):
    code = r"""
import numpy, re, sqlspanner
def mended(pattern, **names):
    try:
        sqlspanner.spanner(*names.values(), 3)
    except ValueError as error:
        return eval(re.search(pattern, str(error))[0], globals() | names)
lines = mended(r"lines\.assign.*\)\)\)", lines=roads.drop(columns=["u", "v"]))
assert list(sqlspanner.spanner(lines, 1.5, weight="m").m) == [3, 4]
corners = geopandas.GeoDataFrame(geometry=shapely.points([(0, 0), (3, 0), (3, 4), (3, 4)]))
stretch = 1.5
assert mended(r"sqlspanner\.points.*", shapes=corners)["length"].tolist() == [3, 4, 0]
"""
    run_with("geopandas", tmp_path, "-c", TOWN + code)


def test_a_model_of_dbt(tmp_path):
    files = {"dbt_project.yml": "name: network\nprofile: network\n", "profiles.yml": PROFILE}
    for name, text in (files | {"models/kept.sql": MODEL, "tests/stretch.sql": TEST, "seeds/none": ""}).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text)
    shutil.copy(ROOT / "examples" / "flights.csv", tmp_path / "seeds")
    assert "PASS=3" in run_with("dbt-duckdb", tmp_path, "-c", "from dbt.cli.main import cli; cli()", "build")
    with duckdb.connect(tmp_path / "network.duckdb") as con:
        assert con.execute("SELECT count(*) FROM kept").fetchall() == [(643,)]
