"""The ways in that the README offers, each from outside the checkout."""

import os
import re
import shutil
import sys
import zipfile

import nbformat
import pytest
from nbclient import NotebookClient

from support import ROOT, lacking, output

CLIQUE = "4950 edges before, 99 after\n"
MAIN_JOB = """
import sqlite3, sqlspanner
con = sqlite3.connect(":memory:")
sqlspanner.load(con)
con.execute("CREATE TABLE edges (src, dst)")
con.executemany("INSERT INTO edges VALUES (?, ?)", [(u, v) for u in range(100) for v in range(u)])
counts = con.execute("SELECT count(*), sum(in_spanner3(src, dst, 42)) FROM edges").fetchone()
print("%d edges before, %d after" % counts)
"""
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="checks Linux wheels")


def install_and_run(requirement, folder, environment):
    output(
        [sys.executable, "-m", "pip", "install", "--target", folder / "site", requirement], env=environment, cwd=folder
    )
    assert output([sys.executable, "-S", "-c", MAIN_JOB], cwd=folder / "site", env={"PATH": ""}) == CLIQUE


@linux_only
def test_wheel(tmp_path):
    output([ROOT / "build.sh", "wheel"], env=CLEAN)
    wheel = max((ROOT / "dist").glob(f"*manylinux_2_28_{os.uname().machine}.whl"), key=os.path.getmtime)
    install_and_run(wheel, tmp_path, {**CLEAN, "PATH": ""})

    library = zipfile.ZipFile(wheel).extract("sqlspanner/sqlspanner.duckdb_extension", tmp_path)
    symbols = output(["objdump", "-T", library])
    assert max(tuple(map(int, version.split("."))) for version in re.findall(r"GLIBC_([\d.]+)", symbols)) <= (2, 28)
    assert not re.search(r"\b(sqlite3_open|duckdb_open)\b", symbols)
    assert "NODELETE" in output(["readelf", "-d", library])
    query = (
        "import sqlspanner; print(sqlspanner.connect().sql('SELECT spanner_version()').fetchall(), sqlspanner.__file__)"
    )
    assert str(tmp_path) in output([sys.executable, "-c", query], cwd=tmp_path / "site", env=CLEAN)


@linux_only
def test_git_url(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    install_and_run(f"git+{ROOT.as_uri()}", tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("driver", "other"), [("sqlite", "duckdb"), ("duckdb", "go-sqlite3")], ids=["mattn", "duck-go"]
)
def test_go_program_in_another_module(driver, other, tmp_path):
    shutil.copy(ROOT / "examples" / "go" / driver / "main.go", tmp_path)
    module = "github.com/sqlspanner/sqlspanner"
    for command in (
        "mod init example.test/app",
        f"mod edit -require {module}@v0.0.0 -replace {module}={ROOT}",
        "mod tidy",
        "build -o app",
    ):
        output(["go", *command.split()], cwd=tmp_path, env={**os.environ, "CGO_CFLAGS": "-O0"})
    printed = output([tmp_path / "app", ROOT / "examples" / "sql" / "quickstart.sql"])
    assert '"ok":true' in printed if driver == "sqlite" else printed == CLIQUE
    assert other not in output(["go", "version", "-m", tmp_path / "app"])


def test_demo():
    assert re.match(r"edges_before +edges_after\n3660 +679\n", output([ROOT / "build.sh", "demo"]))


def test_node(tmp_path):
    if not shutil.which("npm"):
        lacking("Node.js is absent")
    shutil.copytree(ROOT / "examples" / "node", tmp_path, dirs_exist_ok=True)
    output(["npm", "install", "--no-audit", "--no-fund"], cwd=tmp_path)
    assert output(["node", "index.js", ROOT / "dist" / "sqlspanner.duckdb_extension"], cwd=tmp_path) == CLIQUE


def test_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "examples" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, timeout=200, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [item for cell in notebook.cells for item in cell.get("outputs", [])]
    assert sum("image/png" in item.get("data", {}) for item in outputs) == 2
