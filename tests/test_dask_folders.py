"""Dask gives the rows that DuckDB gives for the same Parquet files, or a clear error."""

import datetime
import decimal
import random

import dask.dataframe as dd
import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from sqlspanner.dask import collect, spanner
from support import Database, skewed, spanner_of

ROWS = skewed(12, 90)


def ours(path, options="", partitions=2):
    frame = spanner(path, 3, 42, options=options, partitions=partitions)
    kept = collect(frame, progress=False)
    assert dict(kept.dtypes) == dict(frame.dtypes)
    return sorted(pa.Table.from_pandas(kept, preserve_index=False).to_pylist(), key=lambda row: row["id"])


def duckdbs(duck, folder, options=""):
    files = f"{folder}/**/*.parquet"
    query = f"""SELECT COLUMNS(lambda name: name NOT LIKE '%index%') FROM '{files}'
        WHERE in_spanner3(src, dst, 42, '"{files}"', '{options}') ORDER BY id"""
    return pa.table(duck.con.sql(query)).to_pylist()


def by_pandas(table, folder, number, keys):
    frame = table.to_pandas().rename(index=lambda i: i * i)
    if pa.types.is_string(table.schema.field(0).type) and not keys:
        frame = frame.astype({frame.columns[0]: "category"})
    if keys:
        frame.to_parquet(folder, partition_cols=keys, basename_template=f"{number}-{{i}}.parquet")
    else:
        frame.to_parquet(folder / f"{number}.parquet")


def by_polars(table, folder, number, keys):
    if keys:
        pl.from_arrow(table).write_parquet(folder / f"part={number}", partition_by=keys, mkdir=True)
    else:
        pl.from_arrow(table).write_parquet(folder / f"{number}.parquet", row_group_size=7)


def by_pyarrow(table, folder, number, keys):
    spark = {"use_deprecated_int96_timestamps": True, "store_schema": False} if number % 2 == 0 else {}
    if keys:
        pq.write_to_dataset(table, folder, keys, basename_template=f"{number}-{{i}}.parquet")
    else:
        pq.write_table(table, folder / f"{number}.parquet", row_group_size=5, **spark)


def by_duckdb(table, folder, number, keys):
    options = f"PARTITION_BY ({', '.join(keys)}), FILENAME_PATTERN '{number}-{{i}}', OVERWRITE_OR_IGNORE"
    options += f", WRITE_PARTITION_COLUMNS {len(table) % 2 == 0}"
    target = f"'{folder}' (FORMAT parquet, {options})" if keys else f"'{folder}/{number}.parquet'"
    with duckdb.connect() as con:
        con.register("t", table)
        con.execute(f"COPY t TO {target}")


WRITERS = [by_pandas, by_polars, by_pyarrow, by_duckdb]
IDS = [int, "{:05}".format, str, "a b/é={}".format, lambda v: v + 2**40, float]


def write_folder(r, folder):
    """Some files, which differ in one way at most. Return whether that way is one that must be read."""
    name, keys = r.choice(IDS), r.choice([[], [], [], ["src"], ["day"], ["kind", "dst"]])
    writers = [r.choice(WRITERS)] if keys else r.sample(WRITERS, r.choice([1, 3]))
    twist = r.choice(["none"] * 3 + ["order", "case", "narrow", "extra", "missing", "renamed", "rounded", "gap"])
    count = r.randint(2, 3)
    for number in range(count):
        ids = range(number, len(ROWS), count)
        columns = {
            "src": [name(ROWS[i][0]) for i in ids],
            "dst": [name(ROWS[i][1]) for i in ids],
            "id": pa.array(ids, pa.int16() if twist == "narrow" and number == 0 else pa.int64()),
            "km": pa.array([1 + i / 7 for i in ids], pa.float32() if twist == "rounded" and number == 0 else None),
            "day": [datetime.date(2024, 1, 1 + i % 3) for i in ids],
            "kind": [["007", "7", "x"][i % 3] for i in ids],
            "until": [datetime.datetime(9999 if i % 2 else 1500, 12, 31) for i in ids],
        }
        if number == 1 and twist == "order":
            columns = dict(reversed(columns.items()))
        elif number == 1 and twist in ("case", "renamed"):
            new = {"case": "KM", "renamed": "miles"}[twist]
            columns = {new if column == "km" else column: values for column, values in columns.items()}
        elif number == 1 and twist == "extra":
            columns["note"] = ["n"] * len(ids)
        elif number == 1 and twist == "missing":
            del columns["until"]
        elif number == 1 and twist == "gap":
            columns["dst"][0] = None
        writers[number % len(writers)](pa.table(columns), folder, number, keys)
    return twist not in ("missing", "renamed", "rounded")


@pytest.mark.parametrize("seed", range(48))
def test_folders_of_four_writers(duck, tmp_path, seed):
    r = random.Random(seed)
    readable, options = write_folder(r, tmp_path), r.choice(["", "weight=km, method=greedy"])
    try:
        want = duckdbs(duck, tmp_path, options) if readable else None
    except duckdb.Error:
        want = None  # as when pandas writes 2.0 in one folder's name, and 2 in a column
    if want is None:
        with pytest.raises(ValueError, match=r"^sqlspanner\.dask\.spanner: "):
            ours(tmp_path, options)
    else:
        assert ours(tmp_path, options, r.randint(1, 3)) == want != []


def write(folder, *files, **options):
    for name, columns in zip(["[b]", "b", "c"], files, strict=False):
        pq.write_table(pa.table(columns), folder / f"{name}.parquet", **options)
    return folder


EDGE = {"id": [0], "src": [1], "dst": [2]}


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ({"id": [1], "source": [2], "target": [3]}, 'column "src"'),
        ({"id": [1], "src": [2], "dst": [2.5]}, 'column "dst" is DOUBLE .* BIGINT'),
        ({"id": [1], "src": [2], "dst": ["03"]}, 'column "dst" is VARCHAR .* BIGINT'),
    ],
)
def test_a_later_file_is_neither_dropped_nor_changed(tmp_path, second, cause):
    with pytest.raises(ValueError, match=cause):
        spanner(write(tmp_path, EDGE, second), 3, 42)


def test_files_that_differ_harmlessly(tmp_path):
    write(tmp_path, EDGE, {"DST": [3.0], "Src": ["2"], "id": [1]}, pa.table(EDGE).slice(0, 0))
    for path in (tmp_path, tmp_path.as_uri()):
        assert ours(path) == [{"id": 0, "src": 1, "dst": 2}, {"id": 1, "src": 2, "dst": 3}]


@pytest.mark.parametrize("above", ["src=osm", "run=7", "SRC=osm/run=7/plain"])
@pytest.mark.parametrize("keys", [[], ["day"], ["dst", "day"]])
@pytest.mark.more
def test_a_folder_above_the_path_is_no_column(tmp_path, above, keys):
    table = pa.table({"id": range(len(ROWS)), "src": [u for u, _ in ROWS], "dst": [v for _, v in ROWS]})
    table = table.append_column("day", [[i % 3 for i in range(len(ROWS))]])
    for folder in (tmp_path / "clean", tmp_path / above / "data"):
        folder.mkdir(parents=True)
        by_pyarrow(table, folder, 1, keys)
    want = ours(tmp_path / "clean", partitions=4)
    assert {frozenset((row["src"], row["dst"])) for row in want} == spanner_of(ROWS)
    for path in [folder, folder / "**" / "*.parquet"] + [folder / "1.parquet"] * (not keys):
        assert ours(path, partitions=4) == want


def test_the_given_folder_replaces_no_column(tmp_path):
    for name, more in [("src=osm", {}), ("day=1", {"day": 1})]:
        (tmp_path / name).mkdir()
        assert ours(write(tmp_path / name, EDGE)) == [{"id": 0, "src": 1, "dst": 2, **more}]
        assert ours(tmp_path / name / "[b].parquet") == [{"id": 0, "src": 1, "dst": 2}]
    (tmp_path / "day=0" / "data" / "day=1").mkdir(parents=True)
    with pytest.raises(ValueError, match="both start with day="):
        ours(write(tmp_path / "day=0" / "data" / "day=1", EDGE).parent)


def test_categories_of_different_widths(tmp_path):
    for count in (3, 300):
        frame = pd.DataFrame({"id": 0, "src": pd.Categorical([f"v{i}" for i in range(count)]), "dst": "hub"})
        frame.to_parquet(tmp_path / f"{count}.parquet")
    assert len(ours(tmp_path)) == 303


def test_values_that_are_easily_misread(tmp_path):
    columns = {
        "id": [0, 1, 2],
        "src": [1, 2, 3],
        "dst": [2, 3, 4],
        "km": pa.array([decimal.Decimal("0.999999999999999999")] * 3, pa.decimal128(38, 18)),
        "note": pa.array(["x", None, ""], pa.string_view()),
        "took": [datetime.timedelta(seconds=5)] * 3,
        "at": pa.array([0, 1, None], pa.timestamp("us", "Asia/Tokyo")),
        "file_row_number": [7, 7, 7],
        "filename": ["a", "b", "c"],
    }
    assert repr(ours(write(tmp_path, columns), "weight=km")) == repr(pa.table(columns).to_pylist())


@pytest.mark.parametrize("others", [[1.0], [None]])
def test_nan_in_a_file_is_no_id(tmp_path, others):
    write(tmp_path, {"id": [0, 1], "src": [float("nan"), *others], "dst": [2, 3]})
    with pytest.raises(ValueError, match='NaN in column "src" is not a vertex ID'):
        ours(tmp_path)


def test_a_partitions_columns_are_found_by_name(tmp_path):
    frame = pd.DataFrame(ROWS, columns=["src", "dst"]).assign(km=range(len(ROWS)))
    frame[:40].to_csv(tmp_path / "a.csv", index=False)
    frame[40:][["km", "src", "dst"]].to_csv(tmp_path / "b.csv", index=False)
    want = spanner_of(ROWS)
    kept = collect(spanner(dd.read_csv(tmp_path / "*.csv"), 3, 42), progress=False)
    assert kept.values.tolist() == [row for row in frame.values.tolist() if frozenset(row[:2]) in want]
    parts = dd.from_map(lambda name: frame.rename(columns={"dst": name}), ["dst", "to"], enforce_metadata=False)
    with pytest.raises(ValueError, match=r"a partition has the columns \['src', 'to', 'km'\]"):
        spanner(parts, 3, 42).compute()


def test_a_sqlite_table_is_named_as_in_sql(tmp_path):
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table([(1, 2)]).table([(3, 4)], '"a.b"')
    for table, row in [("main.edges", [1, 2]), ('"edges"', [1, 2]), ("a.b", [3, 4]), ('main."a.b"', [3, 4])]:
        assert spanner(tmp_path / "g.db", 3, 42, table=table).compute().values.tolist() == [row]
    with pytest.raises(ValueError, match="not a local path"):
        spanner("s3://bucket/edges", 3, 42)
