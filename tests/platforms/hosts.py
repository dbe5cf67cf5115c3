"""Real engines for other platforms and of other versions, each with the library that ./build.sh release made for it."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

import packages
import sqlspanner
from support import ROOT, SEARCH_PATH, output

HERE = Path(__file__).parent
QEMU = ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]
LAYOUTS = ["1.4.0", "1.4.5", "1.5.0", "1.5.1", "1.5.2", "1.5.5"]  # the first and last release of each
# Each is a platform, a program, and either sqlite or a version of DuckDB.
HOSTS = [
    *(f"windows-amd64 shell {variant}" for variant in ("sqlite", "1.4.4.post2", "2.0.1")),
    *(f"windows-amd64 node {variant}" for variant in ("sqlite", "1.5.6-r.1")),
    *(f"linux-arm64 {program}" for program in ("python sqlite", "shell 2.0.1")),
    *(f"linux-amd64 python {version}" for version in [*LAYOUTS, "2.0.1"]),
]
IN_PYTHON = f"""
import json, sys
if sys.argv[1] == "sqlite":
    import sqlite3
    con = sqlite3.connect("main.db", isolation_level=None)
    con.enable_load_extension(True)
    con.load_extension("./sqlspanner")
else:
    import duckdb
    assert duckdb.__version__ == sys.argv[1]
    con = duckdb.connect(config={{"allow_unsigned_extensions": "true"}})
    con.execute("LOAD './sqlspanner.duckdb_extension'; SET enable_progress_bar = false;" + {SEARCH_PATH!r})
for sql in json.load(open("script.json")):
    for row in con.execute(sql).fetchall() * sql.startswith("SELECT"):
        print(*row, sep="|")
"""


def artefact(ending):
    return ROOT / "dist" / f"sqlspanner-{sqlspanner.__version__}{ending}"


def windows_programs():
    """Node.js has SQLite inside from version 22 on."""
    return packages.conda_forge("win-64", "sqlite", "nodejs=22")


def wine_environment(prefix):
    environment = {**os.environ, "WINEPREFIX": str(prefix), "WINEDEBUG": "-all"}
    environment["WINEPATH"] = "Z:" + str(windows_programs() / "Library" / "bin").replace("/", "\\")
    subprocess.run(["wine", "winecfg", "-v", "win10"], env=environment, check=True, stderr=subprocess.DEVNULL)
    missing = prefix / "drive_c" / "windows" / "system32" / "bcryptprimitives.dll"
    if not missing.exists():
        zig = packages.fetched("zig", *packages.PIP, "ziglang==0.15.2") / "ziglang" / "zig"
        output([zig, "cc", "-target", "x86_64-windows-gnu", "-shared", HERE / "prng.c", "-ladvapi32", "-o", missing])
    return environment


@dataclass
class Host:
    platform: str
    program: str
    variant: str
    folder: Path
    environment: dict | None = None

    @property
    def engine(self):
        return "sqlite" if self.variant == "sqlite" else "duckdb"

    def run(self, statements):
        """The rows of the statements, a line each."""
        with zipfile.ZipFile(artefact(f"-{self.platform}.zip")) as archive:
            archive.extractall(self.folder)
        (self.folder / "script.json").write_text(json.dumps(statements))
        return getattr(self, self.program)(statements).splitlines()

    def start(self, *command):
        runner = {"windows-amd64": ["wine"], "linux-arm64": QEMU}.get(self.platform, [])
        return output([*runner, *command], cwd=self.folder, env=self.environment, input="")

    def python(self, _):
        if self.platform == "linux-arm64":
            return self.start(packages.conda_forge("linux-aarch64") / "bin" / "python", "-c", IN_PYTHON, self.variant)
        self.environment = {**os.environ, "PYTHONPATH": str(packages.duckdb_of(self.variant))}
        return self.start(sys.executable, "-c", IN_PYTHON, self.variant)

    def shell(self, statements):
        script = self.folder / "script.sql"
        if self.engine == "sqlite":
            script.write_text(".load ./sqlspanner\n" + ";\n".join(statements) + ";\n")
            return self.start(
                windows_programs() / "Library" / "bin" / "sqlite3.exe", "-bail", "main.db", ".read script.sql"
            )
        tag = "win_amd64" if self.platform == "windows-amd64" else "manylinux_2_17_aarch64"
        files = packages.foreign_wheels(tag, f"duckdb-cli=={self.variant}").rglob("duckdb*")
        start = ["LOAD './sqlspanner.duckdb_extension'", "SET enable_progress_bar = false", SEARCH_PATH]
        script.write_text(";\n".join(start + statements) + ";\n")
        largest = max(files, key=os.path.getsize)
        return self.start(largest, "-unsigned", "-bail", "-list", "-noheader", "-f", "script.sql")

    def node(self, _):
        if not (own := self.folder / "node_modules").exists():
            with tarfile.open(artefact(".tgz")) as archive:
                archive.extractall(own)
            (own / "package").rename(own / "sqlspanner")
            if self.engine == "duckdb":
                for module in packages.foreign_npm("win32", "x64", f"@duckdb/node-api@{self.variant}").iterdir():
                    (own / module.name).symlink_to(module)
        shutil.copy(HERE / "run.js", self.folder)
        self.start(windows_programs() / "node.exe", "--no-warnings", "run.js", self.engine)
        return (self.folder / "rows.txt").read_text()
