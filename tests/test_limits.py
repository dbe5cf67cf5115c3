"""Under the limits that ulimit sets, running out of memory is the usual error, and never an abort."""

import subprocess
import sys

import pytest

from support import ROOT, output, python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces these limits")

LIMITED = """
import resource, numpy as np, pandas as pd, psutil
host, kind, megabytes, memory = sys.argv[1:]
r, m = np.random.default_rng(0), 500_000
table = pd.DataFrame({"src": r.integers(0, m, m), "dst": r.integers(0, m, m), "km": r.random(m)})
if host == "python":
    calls = [lambda t, stretch=stretch: sqlspanner.spanner(t, stretch, weight="km", effort=0, memory=memory or None)
             for stretch in (1, 2)]
    small, large = table[:2000], table
else:
    db = Database(host).table(table.itertuples(index=False), "large", "src INT, dst INT, km DOUBLE")
    db.run("CREATE TABLE small AS SELECT * FROM large LIMIT 2000")
    queries = ["count(*) FROM spanner_edges(2, 1, '{}', 'method=layered, {}')", "spanner_check('{0}', 3, '{0}', '{1}')",
               "spanner_importance(1, 1, '{}', '{}')"]
    options = "weight=km" + f", memory={memory}" * bool(memory)
    calls = [lambda t, query=query: db.rows("SELECT " + query.format(t, options)) for query in queries]
    small, large = "small", "large"
calls[0](small)
used = psutil.Process().memory_info()
limit = (used.vms if kind == "AS" else used.data) + int(megabytes) * 2**20
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(getattr(resource, "RLIMIT_" + kind), (limit, limit))
for call in calls:
    try:
        call(large)
    except (MemoryError, *Error) as error:
        print(all(words in str(error) for words in ("memory budget", "ulimit")) or error)
    call(small)
print("alive")
"""


@pytest.mark.parametrize("host", ["python", "sqlite", "duckdb"])
@pytest.mark.parametrize(("kind", "megabytes", "memory"), [("AS", 250, ""), ("AS", 250, "8GB"), ("DATA", 150, "8GB")])
@pytest.mark.more
def test_a_graph_beyond_the_limit(host, kind, megabytes, memory):
    *refusals, last = output(python(LIMITED, host, kind, megabytes, memory), timeout=100).splitlines()
    assert (set(refusals), last) == ({"True"}, "alive")


AT_THE_BRIM = """
import resource, psutil
host, kind = sys.argv[1:]
rows = [(i, i * i % 20011) for i in range(20000)]
if host == "python":
    import pandas as pd
    table = pd.DataFrame(rows, columns=["src", "dst"])
    call = lambda: len(sqlspanner.spanner(table, 3))
else:
    db = Database(host).table(rows)
    call = lambda: db.value("SELECT count(*) FROM spanner_edges(3, 1, 'edges', 'method=greedy')")
name, want = getattr(resource, "RLIMIT_" + kind), call()
used = psutil.Process().memory_info()
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(name, ((used.vms if kind == "AS" else used.data) + 3 * 2**20, resource.RLIM_INFINITY))
try:
    call()
except (MemoryError, *Error) as error:
    print("ulimit" in str(error) and "next to no room" in str(error) or error)
resource.setrlimit(name, (resource.RLIM_INFINITY,) * 2)
print(call() == want)
"""


@pytest.mark.parametrize("host", ["python", "sqlite"])
@pytest.mark.parametrize("kind", ["AS", "DATA"])
def test_a_call_is_refused_when_not_even_a_thread_would_fit(host, kind):
    assert output(python(AT_THE_BRIM, host, kind), timeout=100).split() == ["True", "True"]


@pytest.mark.parametrize(
    ("flag", "kilobytes", "loads"), [("v", 600_000, False), ("d", 60_000, False), ("v", 2_500_000, True)]
)
def test_loading_under_a_limit(flag, kilobytes, loads):
    code = """
import sqlite3, sys
con = sqlite3.connect(":memory:")
con.enable_load_extension(True)
try:
    con.load_extension(sys.argv[1])
    print(con.execute("CREATE TABLE edges AS SELECT 1 src, 2 dst").execute("SELECT in_spanner3(1, 2, 3)").fetchall())
except sqlite3.OperationalError as error:
    print(error)
"""
    command = ["bash", "-c", f'ulimit -c 0 -{flag} {kilobytes} && exec "$@"', "-", sys.executable, "-c", code]
    done = subprocess.run([*command, ROOT / "dist" / "sqlspanner.so"], capture_output=True, text=True, timeout=60)
    assert done.returncode == 0 and ("[(1,)]" if loads else f"(ulimit -{flag})") in done.stdout
