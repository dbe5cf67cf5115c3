"""What the Dask job reads, and what it gives back. It runs in this process here."""

import datetime
import decimal

import dask.dataframe as dd
import pandas as pd
import pyarrow.parquet as pq
import pytest

from sqlspanner.dask import collect, spanner
from support import Database, skewed, spanner_of

ROWS = skewed(40, 300)


def rows_of(frame):
    return [
        tuple(None if value is pd.NA else value for value in row) for row in collect(frame, False).astype(object).values
    ]


@pytest.mark.parametrize(
    "end",
    [
        "{}::TINYINT",
        "nullif({}, 7) + 1234567890123456789",
        "{}::UBIGINT + 9223372036854775800",
        "({} + 1234567890123456789)::DECIMAL(20, 0)",
        "({}::HUGEINT + 9223372036854775800)::DECIMAL(22, 2)",
        "nullif({}, 7)::DOUBLE",
        "{}::TEXT",
        "if({0} = 7, '', nullif('é' || {0}, 'é8'))",
        "encode('b' || {})",
        "md5({}::TEXT)::UUID",
    ],
)
@pytest.mark.more
def test_parquet_comes_back_with_its_values_and_types(duck, tmp_path, end):
    others = """nullif(rowid, 3) + 9007199254740993 AS large, 'text ' || nullif(rowid, 4) AS note, rowid / 3 AS ratio,
        (rowid / 8)::DECIMAL(30, 3) AS exact, DATE '2020-01-01' + rowid::INT AS day, nullif(rowid, 5) % 2 = 0 AS even,
        TIMESTAMP '2020-01-01' + to_seconds(nullif(rowid, 6)) AS moment,
        [rowid, NULL] AS several, rowid::INT AS position"""
    source, target = tmp_path / "g.parquet", tmp_path / "out"
    duck.table(ROWS).run(
        f"COPY (SELECT {end.format('src')} src, {end.format('dst')} dst, {others} FROM edges) TO '{source}'"
    )
    frame = spanner(source, 3, 42, partitions=3)
    assert dict(frame.dtypes) == dict(frame.compute().dtypes)
    assert frame.dtypes["position"] == "int32"
    frame.to_parquet(target, write_index=False)
    want = f"SELECT COLUMNS(*)::TEXT FROM '{source}' WHERE in_spanner3(src, dst, 42, '{source}') ORDER BY ALL"
    assert duck.rows(f"SELECT COLUMNS(*)::TEXT FROM '{target}/*.parquet' ORDER BY ALL") == duck.rows(want) != []
    assert pq.read_schema(target / "part.0.parquet").types == pq.read_schema(source).types


def test_sqlite_comes_back_with_its_values_and_types(tmp_path):
    rows = [(i, i + 1, i, i / 2, f"t{i}", b"b", i, None) for i in range(3000)]
    rows += [(-1, -2, 1700000000123456789, None, None, None, 0.5, None), (-2, -3, None, 1.0, "", b"", 1, None)]
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table(rows, columns='src, dst, large, "a real", note, bytes, number, "nothing"')
    frame = spanner(tmp_path / "g.db", 3, 42, partitions=3)
    frame.to_parquet(tmp_path / "out", write_index=False)
    written = pq.read_table(tmp_path / "out")
    assert [tuple(row.values()) for row in written.to_pylist()] == rows
    assert list(map(str, written.schema.types[:7])) == [
        *["int64"] * 3,
        "double",
        "large_string",
        "large_binary",
        "double",
    ]


def test_mixed_ids_stay_as_they_are(tmp_path):
    spellings = [int, str, float, lambda v: f"v{v}", lambda v: b"%d" % v]
    rows = [(spellings[i % 5](u), spellings[i % 3](v), i) for i, (u, v) in enumerate(ROWS)] + [(None, 1, -1)]
    with Database("sqlite", tmp_path / "g.db") as db:
        want = db.table(rows, columns="src, dst, i").rows("SELECT * FROM edges WHERE in_spanner3(src, dst, 42)")
    assert repr(rows_of(spanner(tmp_path / "g.db", 3, 42, partitions=4))) == repr(want)


def test_a_dataframe_keeps_its_index_and_types():
    frame = pd.DataFrame(ROWS, columns=["A", "b"], index=range(1000, 1300))
    frame = frame.assign(A=frame.A.astype("Int64"), b=frame.b.astype(str).astype("category"))
    frame = frame.assign(day=datetime.date(2020, 1, 1), price=decimal.Decimal("1.10"))
    source = dd.from_pandas(frame, npartitions=3)
    kept, want = spanner(source, 3, 42, options="src=a, dst=B"), spanner_of(ROWS)
    assert kept.npartitions == 3
    pd.testing.assert_frame_equal(kept.compute(), source.compute()[[frozenset(row) in want for row in ROWS]])


def test_the_folders_that_dask_reads(tmp_path):
    frame = pd.DataFrame(ROWS, columns=["src", "dst"]).assign(day=[i % 3 for i in range(len(ROWS))])
    dd.from_pandas(frame, npartitions=2).to_parquet(tmp_path / "hive", partition_on=["day"], write_metadata_file=True)
    for i, name in enumerate(["top/day1.parquet/part-0.parquet", "top/[a].parq", "top/deep/er/b.pq"]):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        frame[i::3].to_parquet(tmp_path / name)
    for name in ["top/_SUCCESS", "top/.hidden.parquet", "top/day1.parquet/.part-0.parquet.crc", "top/notes.txt"]:
        (tmp_path / name).touch()
    want = sorted(row for row in frame.itertuples(index=False, name=None) if frozenset(row[:2]) in spanner_of(ROWS))
    for path in ["hive", "hive/*/*.parquet", "top"]:
        assert sorted(rows_of(spanner(tmp_path / path, 3, 42, partitions=4))) == want


def test_named_columns(tmp_path):
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table([(0, 1, *row) for row in ROWS], columns='src INT, dst INT, "A, b" INT, c INT')
    kept = rows_of(spanner(tmp_path / "g.db", 3, 42, options='src="a, b", dst = C'))
    assert {frozenset(row[2:]) for row in kept} == spanner_of(ROWS)


@pytest.mark.parametrize(
    ("columns", "arguments", "cause"),
    [
        ({"a": [1], "b": [2]}, {}, "no endpoint columns .*'src=<column>, dst=<column>'"),
        ({"src": [1], "dst": [2]}, {"options": "colour=red"}, "unknown option"),
        ({"src": [1], "dst": [2]}, {"options": "keep=old"}, "option keep names a table"),
        ({"src": [1], "dst": [2]}, {"options": "pairs=trips, method=best"}, "option pairs names a table"),
        ({"src": [1], "dst": [2]}, {"options": "weight=km"}, 'no column "km"'),
        ({"src": [1], "dst": [2]}, {"stretch": 1.5}, "whole"),
        ({"src": [1], "dst": [2]}, {"seed": None}, "seed must be an integer"),
        ({"src": [1], "dst": [2]}, {"partitions": 0}, "at least 1"),
        ({"src": [1], "dst": [2.5]}, {}, '2.5 in column "dst" is not a vertex ID'),
        ({"src": [1], "dst": [True]}, {}, "not a vertex ID"),
        ({"src": [1], "dst": [pd.Timestamp(0)]}, {}, "not a vertex ID"),
        ({"src": [1], "dst": [2], "weight": [-1]}, {"options": "weighted=true"}, "has weight -1"),
        ({"src": ["2", "3"], "dst": ["4", "2.0"]}, {"partitions": 2}, "differ only"),
        ({"src": ["a ", "c"], "dst": ["b", " a"]}, {"partitions": 2}, "differ only"),
        ({"src": ["a", "c"], "dst": ["b", " a"]}, {"partitions": 2, "options": "method=greedy"}, "differ only"),
    ],
)
def test_bad_input(columns, arguments, cause):
    with pytest.raises(ValueError, match=f"sqlspanner.dask.spanner: .*{cause}"):
        spanner(dd.from_pandas(pd.DataFrame(columns)), **{"stretch": 3, "seed": 42, **arguments}).compute()


def test_nothing_to_read(duck, tmp_path):
    with pytest.raises(FileNotFoundError, match="no SQLite file or Parquet data"):
        spanner(tmp_path / "absent", 3, 42)
    (tmp_path / "g.csv").write_text("src,dst\n1,2\n")
    with pytest.raises(ValueError, match=r"sqlspanner.dask.spanner: .*read_csv"):
        spanner(tmp_path / "g.csv", 3, 42)
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table([])
    duck.table([]).run(f"COPY edges TO '{tmp_path}/g.parquet'")
    for name in ("g.db", "g.parquet"):
        for options in ("", "method=greedy"):
            assert rows_of(spanner(tmp_path / name, 3, 42, options=options, partitions=2)) == []
