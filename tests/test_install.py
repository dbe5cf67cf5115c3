"""The ways in that the README offers, each from outside the checkout."""

import json
import os
import re
import shutil
import sys
import zipfile

import pytest

import sqlspanner
from support import ROOT, output

pytestmark = pytest.mark.more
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
def test_wheel_and_its_entry_points(tmp_path):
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

    command = [sys.executable, "-m", "pytest", "-p", "no:cacheprovider", "--noconftest", ROOT / "tests" / "installed"]
    assert "skipped" not in output(command, cwd=tmp_path, env={**CLEAN, "PYTHONPATH": str(tmp_path / "site")})


@linux_only
def test_git_url(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is not a git checkout")
    # A user's own flags replace Go's -O2.
    install_and_run(f"git+{ROOT.as_uri()}", tmp_path, CLEAN | {"CGO_CFLAGS": "-g"})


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


@linux_only
def test_what_the_community_extensions_run(tmp_path):
    """This also runs test/sql on DuckDB 1.4, whose interface differs most."""
    library = tmp_path / "sqlspanner.duckdb_extension"
    make = ["make", f"EXTENSION={library}", "DUCKDB_TEST_VERSION=1.4.5", f"PYTHON_BIN={sys.executable}"]
    output([*make, "configure_ci", "release"], cwd=ROOT, env=CLEAN)
    # Their tests run as a user who cannot write to build/. Not even root can make a folder in a file.
    checkout = tmp_path / "checkout"
    for folder in ("test", "tests"):
        shutil.copytree(ROOT / folder, checkout / folder)
    (checkout / "build").touch()
    before, printed = (
        set(checkout.rglob("*")),
        output([*make, "-f", ROOT / "Makefile", "test_release"], cwd=checkout, env=CLEAN),
    )
    assert re.search(r"sqllogictest: \d+ passed, 0 failed", printed)
    assert set(checkout.rglob("*")) == before


def test_one_version_everywhere():
    assert json.loads((ROOT / "node" / "package.json").read_text())["version"] == sqlspanner.__version__
    assert f"\n  version: {sqlspanner.__version__}\n" in (ROOT / "description.yml").read_text()


def test_demo():
    printed = output([ROOT / "build.sh", "demo"])
    assert int(re.match(r"routes_before +routes_after\n2843 +(\d+)\n", printed)[1]) <= 650
    assert 4379 <= int(re.search(r"\n4379 +(\d+) ", printed)[1]) <= 1.5 * 4379
    assert '{"ok":true' in printed
