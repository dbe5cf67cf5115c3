"""Packages of other versions and platforms, fetched once into .cache. As a script, it prints a DuckDB's folder."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CACHE = Path(__file__).resolve().parent.parent / ".cache" / "packages"
PYTHON = "3.14"  # of other platforms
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


def foreign_wheels(platform, *requirements):
    options = ["--only-binary", ":all:", "--python-version", PYTHON, "--platform", platform]
    return fetched("+".join([platform, *requirements]), *PIP, *options, *requirements)


def foreign_npm(system, cpu, package):
    options = [
        "--prefix",
        ".",
        "--force",
        "--silent",
        "--ignore-scripts",
        "--no-bin-links",
        f"--os={system}",
        f"--cpu={cpu}",
    ]
    return fetched(f"npm-{system}-{cpu}", "npm", "install", *options, package) / "node_modules"


def conda_forge(platform, *programs):
    command = [
        "micromamba",
        "create",
        "--yes",
        "--quiet",
        "--prefix",
        "./env",
        "--platform",
        platform,
        "-c",
        "conda-forge",
    ]
    return (
        fetched(f"conda-{platform}", "env", "CONDA_OVERRIDE_GLIBC=2.28", *command, f"python={PYTHON}", *programs)
        / "env"
    )


if __name__ == "__main__":
    print(duckdb_of(sys.argv[1]))
