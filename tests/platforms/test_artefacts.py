"""What ./build.sh release made, read without running it."""

import hashlib
import tarfile
import zipfile

import lief
import pytest
from hosts import artefact

from support import ROOT

ENTRIES = {
    "sqlite3_extension_init",
    "sqlite3_sqlspanner_init",
    "sqlspanner_init_c_api",
    "sqlspanner_step",
    "sqlspanner_python",
}
WHEELS = {
    "linux-amd64": "manylinux_2_28_x86_64",
    "linux-arm64": "manylinux_2_28_aarch64",
    "windows-amd64": "win_amd64",
    "darwin-amd64": "macosx_12_0_x86_64",
    "darwin-arm64": "macosx_12_0_arm64",
}
NAME = "sqlspanner.duckdb_extension"


def library(platform):
    with zipfile.ZipFile(artefact(f"-py3-none-{WHEELS[platform]}.whl")) as wheel:
        return wheel.read(f"sqlspanner/{NAME}")


def test_checksums():
    sums = dict(line.split("  ")[::-1] for line in (ROOT / "dist" / "SHA256SUMS").read_text().splitlines())
    endings = [".tgz", ".tar.gz", *(f"-{p}.zip" for p in WHEELS), *(f"-py3-none-{t}.whl" for t in WHEELS.values())]
    assert sums == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in map(artefact, endings)}


@pytest.mark.parametrize("platform", WHEELS)
def test_all_artefacts_hold_one_library(platform):
    content = library(platform)
    with zipfile.ZipFile(artefact(f"-{platform}.zip")) as archive, tarfile.open(artefact(".tgz")) as package:
        assert [archive.read(name) == content for name in archive.namelist()] == [True, True]
        assert package.extractfile(f"package/lib/{platform}/{NAME}").read() == content
    assert platform.replace("darwin", "osx").replace("-", "_").encode() + b"\0" in content[-512:]


@pytest.mark.parametrize(("platform", "cpu"), [("darwin-amd64", "X86_64"), ("darwin-arm64", "ARM64")])
def test_macos_symbols(platform, cpu, tmp_path):
    (tmp_path / NAME).write_bytes(library(platform))
    binary = lief.parse(tmp_path / NAME)
    assert (binary.header.cpu_type.name, binary.header.file_type.name) == (cpu, "DYLIB")
    assert binary.build_version.minos[:2] == [12, 0]
    assert {"_" + name for name in ENTRIES} <= {symbol.name for symbol in binary.exported_symbols}
    needed = {library.name for library in binary.libraries if library.command.name != "ID_DYLIB"}
    assert needed == {"/usr/lib/libSystem.B.dylib"}
    assert {binding.library.name for binding in binary.bindings} == needed  # nothing is left for the host to supply
    assert binary.has_code_signature or cpu != "ARM64"
    assert any(section.name in ("__mod_init_func", "__init_offsets") and section.size for section in binary.sections)


def test_windows_symbols(tmp_path):
    (tmp_path / NAME).write_bytes(library("windows-amd64"))
    binary = lief.parse(tmp_path / NAME)
    assert {entry.name for entry in binary.get_export().entries} >= ENTRIES
    assert {name.lower() for name in binary.libraries if not name.startswith("api-ms-win-")} == {"kernel32.dll"}
