"""Runs sqllogictest files in DuckDB: python sqllogic.py EXTENSION FILE...

DuckDB's own runners are in no package registry. This knows the records that test/sql uses, and fails on any other.
"""

import re
import sys
from pathlib import Path

import duckdb


def shown(value):
    return "NULL" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def check(con, extension, head, sql, expected):
    if head == "require sqlspanner":
        con.load_extension(extension)
    elif head == "statement ok":
        con.execute(sql).fetchall()
    elif head == "statement error":
        try:
            con.execute(sql).fetchall()
        except duckdb.Error as error:
            assert expected and expected in str(error), f"another error: {error}"
        else:
            raise AssertionError("no error")
    else:
        assert re.fullmatch("query [IRT]+", head), "an unknown kind of record"
        rows = con.execute(sql).fetchall()
        assert len(con.description) == len(head.split()[1]), "another number of columns"
        got = "\n".join("\t".join(map(shown, row)) for row in rows)
        assert got == expected, f"got:\n{got}"


def main(extension, *files):
    passed = failed = 0
    for file in files:
        text = re.sub(r"(?m)^#.*\n", "", Path(file).read_text())
        with duckdb.connect(config={"allow_unsigned_extensions": "true"}) as con:
            for record in re.split(r"\n\n+", text.strip()):
                head, _, body = record.partition("\n")
                sql, _, expected = body.partition("\n----")
                try:
                    check(con, str(Path(extension).resolve()), head, sql, expected.strip("\n"))
                    passed += 1
                except (AssertionError, duckdb.Error) as error:
                    print(f"{file}:\n{record}\n{error}\n")
                    failed += 1
    print(f"sqllogictest: {passed} passed, {failed} failed")
    return failed > 0 or not passed


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
