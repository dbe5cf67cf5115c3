"""The README, the guides and the notebook say what happens. The reference and the recipes have tests of their own."""

import re
import shutil
import sys

import nbformat
import pandas as pd
import pytest
from nbclient import NotebookClient

import sqlspanner
from support import ROOT, banded, lacking, output, pairs, shell, spanner_of

PAGES = [ROOT / "README.md", *ROOT.glob("docs/**/*.md"), ROOT / "examples" / "README.md", ROOT / "node" / "README.md"]
FLIGHTS = ROOT / "examples" / "flights.csv"
AIRPORTS = FLIGHTS.with_name("airports.csv")
LOAD_FLIGHTS = {
    "sqlite": f".import --csv '{FLIGHTS}' flights\n.import --csv '{AIRPORTS}' airports\n",
    "duckdb": f"CREATE TABLE flights AS FROM '{FLIGHTS}'; CREATE TABLE airports AS FROM '{AIRPORTS}';",
}


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_manual_keeps_to_its_budget():
    words = {page: len(page.read_text().split()) for page in PAGES}
    assert sum(count for page, count in words.items() if page.parent in (ROOT, ROOT / "docs")) < 12_000
    assert sum(words.values()) < 25_000


def test_errors_point_to_sections_that_exist():
    with pytest.raises(ValueError) as one_way:
        sqlspanner.spanner(pd.DataFrame({"src": [1], "dst": 2, "oneway": 1}), 3)
    with pytest.raises(ValueError) as reverse:
        sqlspanner.spanner(pd.DataFrame({"src": [1], "dst": 2, "reverse_cost": 1}), 3)
    with pytest.raises(ValueError) as commas:
        sqlspanner.spanner(pd.DataFrame({"src": [1], "dst": 2, "km": "1,234"}), 3, weight="km")
    for caught in (one_way, reverse, commas):
        section, page = re.search(r'"([^"]+)" in the manual\'s (\S+\.md)', str(caught.value)).groups()
        assert f"\n## {section}\n" in (ROOT / page).read_text().replace("`", "")


def test_the_readme(engine):
    """Each block runs as it is pasted, and a comment is the output, or its start."""
    script = "".join(sql for sql in blocks("README.md", "sql") if sql.startswith("LOAD") == (engine == "duckdb"))
    command = {"sqlite": ["sqlite3"], "duckdb": [sys.executable, "-m", "duckdb_cli", "-unsigned", "-list", "-noheader"]}
    try:
        printed = output([*command[engine], "-bail"], input=script, cwd=ROOT)
    except FileNotFoundError:
        lacking("the sqlite3 shell is absent")
    want = "".join(re.escape(line).replace("…", ".*") + "\n" for line in re.findall(r"(?m)^-- (.*)", script))
    assert want and re.fullmatch(want, printed), printed


def test_the_readmes_jobs(tmp_path):
    jobs = re.findall(r"(?m)^\| \[.* \| `((?:FROM|SELECT) .*)` \|$", (ROOT / "README.md").read_text())
    script = f"""{LOAD_FLIGHTS["duckdb"]}
        CREATE VIEW cities AS SELECT 'SEA' AS id UNION SELECT 'MIA';
        CREATE VIEW schedule AS FROM flights, range(2) AS days(day);
        CREATE VIEW existing AS SELECT * FROM flights WHERE 'ATL' IN (src, dst);
        CREATE VIEW needs AS SELECT 1 AS src, 2 AS dst UNION SELECT 2, 3 UNION SELECT 1, 3;"""
    result = shell("duckdb", script + "".join(f"SELECT count(*) FROM ({job});" for job in jobs), tmp_path)
    assert (result.stderr, result.stdout.split()) == ("", ["643", "579", "1286", "600", "1", "736", "948", "2", "1"])


def script_of(page, engine):
    other = {"sqlite": "-- DuckDB", "duckdb": "-- SQLite"}[engine]
    return "".join(sql for sql in blocks(page, "sql") if not sql.startswith((other, "-- With the spatial")))


def follow_guide(page, engine, folder):
    result = shell(engine, LOAD_FLIGHTS[engine] + script_of(page, engine), folder)
    assert (result.stderr, result.stdout) == ("", "".join(blocks(page, "text")))


@pytest.mark.parametrize("guide", ["choosing", "budget", "places", "links", "failures", "points"])
def test_guides(engine, guide, tmp_path):
    follow_guide(f"docs/{guide}.md", engine, tmp_path)


def test_the_scores_for_gephi_are_finite(engine, tmp_path):
    script = LOAD_FLIGHTS[engine] + script_of("docs/budget.md", engine)
    result = shell(engine, script + "SELECT count(*) FROM gephi WHERE importance BETWEEN 0 AND 10;", tmp_path)
    assert int(result.stdout.split()[-1]) == len(pd.read_csv(FLIGHTS))


@pytest.mark.more
def test_pictures(tmp_path):
    for file in (FLIGHTS, AIRPORTS):
        shutil.copy(file, tmp_path)
    script = "".join(blocks("docs/pictures.md", "python")) + "print(image.max().item() > 50, layer.edge.tolist())"
    assert output([sys.executable, "-c", script], cwd=tmp_path) == f"True {list(range(2843))}\n"
    assert (tmp_path / "flights.png").stat().st_size > 50_000


def test_lines_from_points_and_endpoints_from_lines(tmp_path):
    shutil.copy(AIRPORTS, tmp_path)
    script = "".join(blocks("docs/points.md", "python") + blocks("docs/details/formats.md", "python"))
    script += "print(len(geopandas.read_file('links.gpkg')), len(kept))"
    lines, kept = map(int, output([sys.executable, "-c", script], cwd=tmp_path).split())
    assert 320 < kept < lines == 579


def test_the_airports_are_those_of_the_flights():
    airports, flights = pd.read_csv(AIRPORTS, index_col="id"), pd.read_csv(FLIGHTS)
    links = sqlspanner.points(airports, 1.5, keep=flights).merge(flights)
    assert len(links) == len(flights)
    assert (links["length"] - links.km).abs().max() < 0.6


def test_the_drawn_examples(engine, tmp_path):
    result = shell(engine, "".join(blocks("docs/maintainers/insides.md", "sql")), tmp_path)
    assert (result.stderr, result.stdout) == ("", "".join(blocks("docs/maintainers/insides.md", "text")))


def test_single_edges(engine, tmp_path):
    script = script_of("docs/single-edges.md", engine)
    table = f"CREATE TABLE edges AS {banded(20_000, 8)};\n"
    plain = shell(engine, table + "SELECT in_spanner3(17, 23, 42);", tmp_path).stdout.strip()
    result = shell(engine, table + script, tmp_path)
    assert result.stderr == ""
    *answers, rows_read = result.stdout.splitlines()
    if engine == "sqlite":
        assert answers[:2] == ["indexes and stored degrees", plain]
        assert int(rows_read) < 10_000
    else:
        assert answers == [plain, plain]


def test_a_cluster(tmp_path):
    rows = [(u, v) for u in range(60) for v in range(u) if (u * v) % 7 < 3]
    edges = pd.DataFrame(rows, columns=["src", "dst"]).assign(km=lambda table: table.src - table.dst)
    edges.to_parquet(tmp_path / "edges.parquet")
    with_workers, alone = blocks("docs/cluster.md", "python")
    (tmp_path / "job.py").write_text(with_workers)
    output([sys.executable, "job.py"], cwd=tmp_path)
    want = sqlspanner.spanner(edges, 1.5, weight="km", method="greedy")
    assert pd.read_parquet(tmp_path / "kept").values.tolist() == want.values.tolist()
    output([sys.executable, "-c", alone + "kept.to_parquet('alone')"], cwd=tmp_path)
    assert pairs(pd.read_parquet(tmp_path / "alone").values.tolist()) == spanner_of(rows)


def shown(notebook):
    """What each cell prints, with a picture as its size."""
    items = [item for cell in notebook.cells for item in cell.get("outputs", []) if item.get("name") != "stderr"]
    return [(item.get("text") or item.data["text/plain"], "image/png" in item.get("data", {})) for item in items]


@pytest.mark.more
def test_the_notebook_is_committed_with_its_results(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    committed = shown(notebook)
    assert sum(picture for _, picture in committed) == 7
    notebook.cells.append(nbformat.v4.new_code_cell("con.execute(\"COPY flights TO 'flights.csv'\");"))
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    assert shown(notebook) == committed
    assert (tmp_path / "flights.csv").read_text() == FLIGHTS.read_text()
