"""The Dask job, on a cluster of separate processes."""

import os
import random
import signal
import time

import dask
import dask.dataframe as dd
import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from distributed.comm import connect

import sqlspanner
from sqlspanner.dask import collect, spanner
from sqlspanner.dask._pieces import Piece
from sqlspanner.dask._ways import rounds_of_greedy
from support import Database, hops_unless_said, skewed, with_weights

ROWS = skewed(2000, 40000)


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("scratch")


@pytest.fixture(scope="module")
def client(scratch):
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": scratch, "silence_logs": 50}
    # Without the first setting, the cluster gives a worker up if it is down 15 seconds after an earlier death.
    settings = {"distributed.deploy.lost-worker-timeout": "1h", "distributed.comm.timeouts.connect": "5s"}
    # A worker that replaces a killed one need not import the libraries anew.
    settings["distributed.worker.multiprocessing-method"] = "forkserver"
    with (
        dask.config.set(settings),
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    with Database("sqlite", folder / "g.db") as db:
        db.table(ROWS).run("SELECT spanner_index()", "CREATE VIEW viewed AS SELECT src AS u, dst AS v FROM edges")
        db.table(ROWS, "bare")
    (folder / "parts").mkdir()
    for i in range(3):
        pd.DataFrame(ROWS[i::3], columns=["source", "target"]).to_parquet(folder / "parts" / f"{i}.parquet")
    return folder


def rows_of(frame):
    return list(frame.itertuples(index=False, name=None))


def filtered(rows, stretch=3, options=""):
    with Database("duckdb") as db:
        return db.table(rows).rows("FROM edges WHERE in_spanner(src, dst, ?, 42, 'edges', ?)", stretch, options)


def as_frame(rows, partitions):
    return dd.from_pandas(pd.DataFrame(rows, columns=["src", "dst", "weight"][: len(rows[0])]), npartitions=partitions)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("g.db", {}),
        ("g.db", {"options": "memory=900KB", "partitions": 1}),
        ("g.db", {"table": "viewed"}),
        ("parts", {}),
        ("parts", {"partitions": 1}),
        ("parts/*.parquet", {"partitions": 7}),
    ],
)
def test_the_union_is_the_one_process_answer(client, data, name, options, capsys):
    assert sorted(rows_of(collect(spanner(data / name, 3, 42, **options)))) == sorted(filtered(ROWS))
    assert "100%" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("stretch", "options"),
    [
        *[(stretch, "") for stretch in (1, 2, 5, 20)],
        (3, "method=paper"),
        (3, "weighted=true"),
        (1.5, "method=greedy, weight=weight"),
        (3, "method=layered, similarity=weight"),
        (3, "directed=true"),
        (3, "method=best, effort=2"),
        (float("inf"), "method=best, directed=true"),
    ],
)
def test_every_method_on_a_dataframe(client, stretch, options):
    rows, options = with_weights(skewed(600, 12000)), hops_unless_said(options)
    kept = collect(spanner(as_frame(rows, 5), stretch, 42, options=options), progress=False)
    assert rows_of(kept) == filtered(rows, stretch, options)


def crowded():
    """Vertices with degrees on both sides of the thresholds, which know each other early or late in their lists."""
    r, rows = random.Random(1), []
    ids = [u * 300 if u < 20 else 10**6 + u for u in range(60)]
    for u, hub in enumerate(ids):
        rows += [(hub, 20_000 + u * 130 + leaf) for leaf in range(130)]
        rows += [(hub, 10**5 + (leaf + u % 3 * 50) % 7000) for leaf in range(3900 + 60 * (u * 37 % 60))]
        rows += [(hub, ids[v]) for v in range(u) if r.random() < (0.45 if v >= 20 else 0.1)]
    return rows


@pytest.mark.more
def test_heavy_vertices(client, tmp_path):
    rows, rules = crowded(), set()
    pd.DataFrame(rows, columns=["src", "dst"]).to_parquet(tmp_path / "g.parquet")
    with Database("duckdb") as db:
        db.table(rows)
        for stretch, options in [(2, ""), (3, ""), (3, "n=70000"), (5, "n=30000"), (5, "n=30000000")]:
            rest = f"src, dst, {stretch}, 42, 'edges', '{options}'"
            kept = collect(spanner(tmp_path / "g.parquet", stretch, 42, options=options, partitions=5), progress=False)
            assert rows_of(kept) == db.rows(f"FROM edges WHERE in_spanner({rest})")
            between_hubs = "(FROM edges WHERE dst > 1000000 USING SAMPLE 8 PERCENT (bernoulli, 1))"
            rules |= {rule for (rule,) in db.rows(f"SELECT spanner_explain({rest}) ->> 'rule' FROM {between_hubs}")}
    assert rules >= {"stretch_2", "super", "bucket"}


def test_more_partitions_than_rows_or_vertices(client):
    for rows in ([(1, 2), (2, 3), (3, 1)], [(1, 1)]):
        assert rows_of(collect(spanner(as_frame(rows, 1), 3, 42, partitions=6), progress=False)) == filtered(rows)


def test_more_partitions_fit_a_graph_into_the_budget(client, data):
    for source, table in [("parts", "edges"), ("g.db", "bare")]:
        with pytest.raises(MemoryError, match=r"budget of 300KB.*more partitions"):
            collect(spanner(data / source, 3, 42, table=table, options="memory=300KB", partitions=2), progress=False)
        kept = collect(spanner(data / source, 3, 42, table=table, options="memory=300KB", partitions=4), progress=False)
        assert sorted(rows_of(kept)) == sorted(filtered(ROWS))
    with pytest.raises(MemoryError, match=r"method=greedy.*one task holds the whole graph"):
        collect(spanner(data / "parts", 3, 42, options="memory=300KB, method=best", partitions=4), progress=False)


def test_other_methods_are_built_once(client, data):
    frame = spanner(data / "parts", 3, 42, options="method=layered", partitions=8)
    assert sum("sqlspanner_whole" in str(key) for key in frame.optimize().dask) == 1


class Killer(WorkerPlugin):
    """Kills the first worker that starts a task of some name, and of some number unless that is None."""

    name = "killer"

    def __init__(self, step, number, mark):
        self.step, self.number, self.mark = step, number, mark

    def transition(self, key, start, finish, **_):
        if finish == "executing" and f"sqlspanner_{self.step}-" in str(key) and self.number in (None, key[1]):
            try:
                self.mark.touch(exist_ok=False)
            except FileExistsError:
                return
            signal.raise_signal(signal.SIGKILL)


class Witness(WorkerPlugin):
    """Leaves a mark once a worker has a scratch file."""

    name = "witness"

    def __init__(self, mark):
        self.mark = mark

    def transition(self, key, start, finish, **_):
        if finish == "executing" and open_files():
            self.mark.touch()


def open_files():
    """Those of this process that have no name."""
    links = []
    for descriptor in os.listdir("/proc/self/fd") if psutil.LINUX else []:
        if os.path.lexists(link := f"/proc/self/fd/{descriptor}"):
            links.append(os.readlink(link))
    return [link for link in links if link.endswith("(deleted)") and "scratch" in link]


def assert_no_scratch_files(client, scratch):
    deadline = time.monotonic() + 20
    while any(held := client.run(open_files).values()) and time.monotonic() < deadline:
        time.sleep(0.1)
    assert not any(held)
    assert [path for path in scratch.rglob("*") if path.is_file() and not path.name.endswith("lock")] == []


LOCAL = ["read", "merge", "divide", "scatter", "gather", "scouts", "lend", "places", "leaders", "owners", "select"]
GREEDY = ["send", "unite", "add", "order", "cut", "index", "mark", "rivals", "collect", "rows"]
ROUNDS = len(rounds_of_greedy(4, 2))


@pytest.mark.parametrize(
    ("step", "number", "keywords"),
    [
        *[(step, None, {"method": "local"}) for step in LOCAL],
        ("whole", None, {"method": "layered"}),
        *[(step, None, {"method": "greedy", "weight": "weight"}) for step in GREEDY],
        # A kill takes a few seconds, so the two steps take turns.
        *[(("sift", "extend")[i % 2], i, {"method": "greedy", "weight": "weight"}) for i in range(ROUNDS)],
        *[(step, None, {"per": "day", "edge_faults": 1, "method": "greedy"}) for step in ("deal", "route", "groups")],
    ],
)
@pytest.mark.more
def test_a_worker_is_killed_in_each_round(client, scratch, tmp_path, step, number, keywords):
    frame = pd.DataFrame(with_weights(ROWS), columns=["src", "dst", "weight"]).assign(day=lambda f: f.index % 7)
    keywords = {"weight": None, **keywords}
    client.register_plugin(Killer(step, number, tmp_path / "killed"))
    try:
        kept = sqlspanner.spanner(dd.from_pandas(frame, npartitions=4), 3, **keywords).compute()
        client.wait_for_workers(2, 60)
    finally:
        client.unregister_worker_plugin("killer")
    assert (tmp_path / "killed").exists()
    pd.testing.assert_frame_equal(kept, sqlspanner.spanner(frame, 3, **keywords))
    assert_no_scratch_files(client, scratch)


@pytest.mark.parametrize(("step", "options"), [("gather", ""), ("extend", "method=greedy")])
@pytest.mark.more
def test_a_worker_that_has_read_a_file_is_killed(client, data, tmp_path, step, options):
    client.register_plugin(Killer(step, None, tmp_path / "killed"))
    try:
        kept = collect(spanner(data / "parts", 3, 42, options=options, partitions=4), progress=False)
        client.wait_for_workers(2, 60)
    finally:
        client.unregister_worker_plugin("killer")
    assert (tmp_path / "killed").exists()
    assert sorted(rows_of(kept)) == sorted(filtered(ROWS, 3, options))


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux shows the files that have no name")
def test_scratch_files_go_with_a_failed_job(client, scratch, tmp_path):
    def fail(_):
        raise KeyError("on purpose")

    frame = spanner(as_frame(ROWS, 6), 3, 42)
    client.register_plugin(Witness(tmp_path / "seen"))
    try:
        with pytest.raises(KeyError, match="on purpose"):
            frame.map_partitions(fail, meta=frame).compute()
        (tmp_path / "seen").unlink()
        assert_no_scratch_files(client, scratch)
        # These IDs fail the job at its third step, when the first has left files.
        with pytest.raises(ValueError, match="differ only"):
            spanner(as_frame([*((str(u), str(v)) for u, v in ROWS), ("7 ", "8")], 6), 3, 42).compute()
        assert (tmp_path / "seen").exists()
        assert_no_scratch_files(client, scratch)
    finally:
        client.unregister_worker_plugin("witness")


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux shows the files that have no name")
@pytest.mark.parametrize("received", [True, False])
def test_scratch_files_go_after_a_broken_transfer(client, scratch, received):
    """The test plays a worker that dies while it fetches a piece."""

    def failures():
        lines = [line for _, line in client.get_worker_logs()[address]]
        return sum("failed during get data" in line and "Traceback" in line for line in lines)

    async def fetch_and_die():
        comm = await connect(address)
        await comm.write({"op": "get_data", "keys": [piece.key], "reply": True})
        await (comm.read() if received else comm.stream.read_bytes(1))
        comm.abort()

    piece = client.submit(lambda: Piece(bytes(32 << 20)), pure=False)
    assert piece.exception() is None
    (address,) = client.who_has(piece)[piece.key]
    before, deadline = failures(), time.monotonic() + 20
    client.sync(fetch_and_die)
    while failures() == before:
        assert time.monotonic() < deadline
    assert any(client.run(open_files).values())
    piece.release()
    assert_no_scratch_files(client, scratch)
    assert failures() == before + 1


def test_rows_that_change_are_refused(client, tmp_path):
    with Database("sqlite", tmp_path / "g.db") as db:
        db.table(ROWS[:500]).run("CREATE VIEW shuffled AS SELECT * FROM edges ORDER BY random()")
        with pytest.raises(RuntimeError, match="another order"):
            collect(spanner(tmp_path / "g.db", 3, 42, table="shuffled", partitions=1), progress=False)
        frame = spanner(tmp_path / "g.db", 3, 42)
        db.insert("edges", [(2, 3)])
    with pytest.raises(RuntimeError, match="has changed"):
        collect(frame, progress=False)
