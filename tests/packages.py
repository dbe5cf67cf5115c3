"""Other versions and other platforms' packages, fetched once into .cache. As a script: the folder of a DuckDB version."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CACHE = Path(__file__).resolve().parent.parent / ".cache" / "packages"
PIP = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--target", "."]


def fetched(name, *command):
    """The folder in which a command has run."""
    folder = CACHE / name
    if not folder.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        partial = Path(tempfile.mkdtemp(dir=CACHE))
        try:
            subprocess.run(command, cwd=partial, check=True, stdout=sys.stderr)
            if not folder.exists():  # another worker may have been faster
                partial.rename(folder)
        finally:
            shutil.rmtree(partial, ignore_errors=True)
    return folder


def duckdb_of(version):
    """The shell comes along where a package has that version of it."""
    shell = [f"duckdb-cli=={version}"] if version in ("1.4.4", "1.5.0", "1.5.1", "1.5.2", "1.5.5", "1.5.6") else []
    return fetched(f"duckdb-{version}", *PIP, f"duckdb=={version}", *shell)


def foreign_wheel(requirement, platform):
    return fetched(f"{requirement}-{platform}", *PIP, "--no-deps", "--platform", platform, requirement)


def foreign_npm(name, system, cpu, *packages):
    options = ["--prefix", ".", "--force", "--silent", "--ignore-scripts", "--no-bin-links", f"--os={system}", f"--cpu={cpu}"]
    return fetched(name, "npm", "install", *options, *packages) / "node_modules"


if __name__ == "__main__":
    print(duckdb_of(sys.argv[1]))
