"""Puts every artefact of a release in dist/, with their checksums. It publishes nothing.

With the arguments OS/ARCH and FILE, it only writes that platform's library. Each library is taken from a wheel,
whose build brings the compilers that it needs.
"""

import hashlib
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PLATFORMS = ["linux/amd64", "linux/arm64", "windows/amd64", "darwin/amd64", "darwin/arm64"]
SUFFIXES = {"linux": "so", "windows": "dll", "darwin": "dylib"}
LIBRARY = "sqlspanner.duckdb_extension"


def run(*command: str | Path, cwd: Path = ROOT) -> None:
    subprocess.run([shutil.which(command[0]) or command[0], *command[1:]], cwd=cwd, check=True, stdout=sys.stderr)


def build_wheel(platform: str, folder: Path, library: Path) -> Path:
    """Build a wheel in a new folder, and copy its library out."""
    run("bash", "build.sh", "wheel", platform, folder.as_posix())
    (wheel,) = folder.iterdir()
    library.parent.mkdir(parents=True, exist_ok=True)
    library.unlink(missing_ok=True)  # a host may have it mapped
    with zipfile.ZipFile(wheel) as archive:
        library.write_bytes(archive.read(f"sqlspanner/{LIBRARY}"))
    return wheel


def artefacts(scratch: Path) -> Iterator[Path]:
    package = Path(shutil.copytree(ROOT / "node", scratch / "node", ignore=shutil.ignore_patterns("lib", "*.tgz")))
    for platform in PLATFORMS:
        system, name = platform.split("/")[0], platform.replace("/", "-")
        library = package / "lib" / name / LIBRARY
        yield (wheel := build_wheel(platform, scratch / name, library))
        # In an archive, the file keeps the name that DuckDB needs.
        path = scratch / f"sqlspanner-{wheel.name.split('-')[1]}-{name}.zip"
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.write(library, LIBRARY)
            archive.write(library, f"sqlspanner.{SUFFIXES[system]}")
        yield path
    run("npm", "pack", "--ignore-scripts", "--silent", cwd=package)
    yield from package.glob("*.tgz")
    run(sys.executable, "-m", "hatchling", "build", "--target", "sdist", "--directory", scratch)
    yield from scratch.glob("*.tar.gz")


def release(scratch: Path, dist: Path) -> None:
    made = sorted(artefacts(scratch), key=lambda path: path.name)
    sums = "".join(f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in made)
    dist.mkdir(exist_ok=True)
    for path in made:
        shutil.copy(path, dist)
    (dist / "SHA256SUMS").write_text(sums, newline="\n")
    print(sums, end="")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        if sys.argv[1:]:
            build_wheel(sys.argv[1], Path(temporary), Path(sys.argv[2]))
        else:
            release(Path(temporary), ROOT / "dist")
