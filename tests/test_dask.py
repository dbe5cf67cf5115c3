"""Shards on a cluster of separate processes."""

import os
import signal

import pandas as pd
import pytest
from distributed import Client, LocalCluster

from sqlspanner.dask import collect, spanner
from support import Database, skewed, spanner_of

ROWS = skewed(2000, 40000)


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    with Database("sqlite", folder / "g.db") as db:
        db.table(ROWS).run("SELECT spanner_index()", "CREATE VIEW viewed AS SELECT src AS u, dst AS v FROM edges")
    (folder / "parts").mkdir()
    for i in range(3):
        pd.DataFrame(ROWS[i::3], columns=["source", "target"]).to_parquet(folder / "parts" / f"{i}.parquet")
    return folder


def assert_is_the_filter(frame):
    want = spanner_of(ROWS)
    assert sorted(frame.itertuples(index=False, name=None)) == sorted(row for row in ROWS if frozenset(row) in want)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("g.db", {}),
        ("g.db", {"options": "memory=500KB"}),
        ("g.db", {"table": "viewed"}),
        ("parts", {}),
        ("parts/*.parquet", {"partitions": 3}),
    ],
)
def test_the_union_is_the_one_process_answer(client, data, name, options, capsys):
    assert_is_the_filter(collect(spanner(data / name, 3, 42, **options)))
    assert "100%" in capsys.readouterr().out


def test_named_columns(tmp_path):
    rows = skewed()
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table([(0, 1, *row) for row in rows], columns='src INT, dst INT, "A, b" INT, c INT')
    kept = collect(spanner(tmp_path / "g.db", 3, 42, options='src="a, b", dst = C'), progress=False)
    assert {frozenset(row[2:]) for row in kept.itertuples(index=False, name=None)} == spanner_of(rows)


def test_a_worker_is_killed_midway(client, data, tmp_path):
    def die_after_some_shares(share):
        with open(tmp_path / "shares", "a+") as log:
            log.write(f"{os.getpid()}\n")
            log.seek(0)
            done = log.read().split()
        if done.count(str(os.getpid())) == 4 and not (tmp_path / "killed").exists():
            (tmp_path / "killed").touch()
            signal.raise_signal(signal.SIGKILL)
        return share

    frame = spanner(data / "parts", 3, 42, partitions=24)
    assert_is_the_filter(collect(frame.map_partitions(die_after_some_shares, meta=frame), progress=False))
    assert (tmp_path / "killed").exists()
    assert len((tmp_path / "shares").read_text().split()) > 24


def test_the_endpoint_columns_are_the_extensions(tmp_path):
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table([], "odd", "a, b")
        with pytest.raises(ValueError, match="must be named") as caught:
            spanner(tmp_path / "g.db", 3, 42, table="odd")
        db.fails("SELECT in_spanner3(1, 2, 3, 'odd')", f"({str(caught.value).split('must be named ')[1]})")


def test_bad_input(client, tmp_path):
    with pytest.raises(FileNotFoundError, match="no SQLite file or Parquet data"):
        spanner(tmp_path / "absent", 3, 42)
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table([(1, 2)]).table([], "empty")
        assert collect(spanner(tmp_path / "g.db", 3, 42, table="empty"), progress=False).empty
        frame = spanner(tmp_path / "g.db", 3, 42)
        db.insert("edges", [(2, 3)])
    with pytest.raises(RuntimeError, match="has changed"):
        collect(frame, progress=False)
