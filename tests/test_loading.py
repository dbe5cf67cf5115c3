"""The library under other names, and in versions of DuckDB that it does not know."""

import ctypes
import shutil
import sys

import pytest

import sqlspanner
from support import ROOT, lacking, output, python

TRIANGLE = """CREATE TABLE edges AS SELECT 1 src, 2 dst UNION SELECT 2, 3 UNION SELECT 1, 3;
    SELECT count(*) FROM edges WHERE in_spanner3(src, dst, 42);"""


@pytest.mark.parametrize("name", ["sqlspanner-linux-amd64.so", "sqlspanner (1).so", "graphs.so"])
def test_sqlite_loads_a_renamed_library(name, tmp_path):
    if not shutil.which("sqlite3"):
        lacking("the sqlite3 shell is absent")
    path = shutil.copy(sqlspanner.loadable_path(), tmp_path / name)
    assert output(["sqlite3", "-bail"], input=f".load '{path}'\n{TRIANGLE}") == "2\n"


def test_duckdb_goes_by_the_name(tmp_path):
    path = shutil.copy(sqlspanner.loadable_path(), tmp_path / "sqlspanner (1).duckdb_extension")
    code = "import duckdb; duckdb.connect(config={'allow_unsigned_extensions': True}).load_extension(sys.argv[1])"
    with pytest.raises(AssertionError, match=r"sqlspanner \(1\)_init_c_api"):
        output(python(code, path))


def test_duckdb_installs_it_for_later_connections(tmp_path):
    code = """
        import duckdb
        config = {"allow_unsigned_extensions": True, "extension_directory": sys.argv[1]}
        duckdb.connect(config=config).execute(f"INSTALL '{sqlspanner.loadable_path()}'").close()
        print(duckdb.connect(config=config).execute("LOAD sqlspanner;" + SEARCH_PATH + sys.argv[2]).fetchall())
    """
    assert output(python(code, tmp_path, TRIANGLE)) == "[(2,)]\n"


def test_two_copies_in_one_process(tmp_path):
    code = """
        for _ in range(3):
            for path in sys.argv[2:]:
                con = sqlite3.connect(":memory:")
                con.enable_load_extension(True)
                con.load_extension(path)
                print(*[con.execute(sql).fetchall() for sql in sys.argv[1].split(";")][1][0], end="")
                con.close()
    """
    copy = shutil.copy(sqlspanner.loadable_path(), tmp_path / "sqlspanner (1).so")
    assert output(python(code, TRIANGLE, sqlspanner.loadable_path(), copy)) == "222222"


def test_the_sqllogictest_files(tmp_path):
    files = sorted((ROOT / "test" / "sql").glob("*.test"))
    command = [sys.executable, ROOT / "tests" / "sqllogic.py", sqlspanner.loadable_path()]
    output([*command, *files])
    (tmp_path / "wrong.test").write_text("query I\nSELECT 1\n----\n2\n\nstatement error\nSELECT 1\n----\nno\n")
    with pytest.raises(AssertionError, match="0 passed, 2 failed"):
        output([*command, tmp_path / "wrong.test"])


@pytest.mark.parametrize("version", ["v1.4.6", "v1.5.2-dev17", "v1.5", "v0.0.1", ""])
def test_an_unknown_duckdb_is_refused(version):
    """No such release can be had, so this plays the host's part of the handshake. The platforms' tests try 1.3.2."""
    text, errors = ctypes.create_string_buffer(version.encode()), []
    give_version = ctypes.CFUNCTYPE(ctypes.c_void_p)(lambda: ctypes.addressof(text))
    table = (ctypes.c_void_p * 600)(*[ctypes.cast(give_version, ctypes.c_void_p)] * 600)
    set_error = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_char_p)(lambda _, error: errors.append(error.decode()))
    get_api = ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_char_p)(lambda *_: ctypes.addressof(table))
    access = (ctypes.c_void_p * 3)(ctypes.cast(set_error, ctypes.c_void_p), None, ctypes.cast(get_api, ctypes.c_void_p))
    entry = ctypes.CDLL(sqlspanner.loadable_path()).sqlspanner_init_c_api
    entry.restype = ctypes.c_bool
    assert not entry(None, access)
    assert [f"does not know the interface of DuckDB {version}; use a release" in error for error in errors] == [True]
