"""Real signals, whose handlers are installed before, after and during the library's work."""

import json
import signal
import sys

import pytest

from support import ROOT, output, python

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the tests read /proc")

WORK = """
def work(db, rounds):
    db.table((a, b) for b in range(200) for a in range(b) if (a * 31 + b * 17) % 5 < 2)
    queries = ["SELECT sum(spanner_distance(src, dst, 3, 42)) FROM edges", "SELECT spanner_check('edges', 3)",
               "SELECT count(*) FROM spanner_edges(3, 42, 'edges', 'method=greedy')"]
    answers = set()
    for _ in range(rounds):
        db.run("UPDATE edges SET src = src WHERE src = 0")
        answers.add(tuple(map(db.value, queries)))
    return len(answers)
"""


@pytest.fixture(scope="module")
def handlers(tmp_path_factory):
    library = tmp_path_factory.mktemp("signals") / "handlers.so"
    output(["cc", "-O1", "-shared", "-fPIC", "-pthread", ROOT / "tests" / "data" / "handlers.c", "-o", library])
    return library


@pytest.mark.parametrize("when", ["before the load", "after the load", "all the time"])
def test_handlers_in_c(engine, handlers, when):
    code = """
import ctypes
host, when = ctypes.CDLL(sys.argv[2]), sys.argv[3]
host.install() if when == "before the load" else None
db = Database(sys.argv[1])
host.install() if when == "after the load" else None
host.start_sending(when == "all the time")
print(work(db, 60 if db.engine == "sqlite" else 10), host.all_were_handled(), flush=True)
os._exit(0)
"""
    assert output(python(WORK + code, engine, handlers, when), timeout=100) == "1 1\n"


def test_ctrl_c_after_polars_has_installed_its_handler():
    code = """
import signal
presses = []
signal.signal(signal.SIGINT, lambda *_: presses.append(1))
db = Database("sqlite")
import polars
press = f"import os, time\\nwhile os.getppid() == {os.getpid()}: os.kill({os.getpid()}, 2); time.sleep(0.001)"
with subprocess.Popen([sys.executable, "-S", "-c", press]) as keys:
    print(work(db, 150), len(presses) > 0)
    keys.kill()
"""
    assert output(python(WORK + code), timeout=100) == "1 True\n"


def test_gos_threads_take_only_faults_and_the_hosts_mask_stays():
    code = """
import os, signal, sqlite3, sys
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCHLD])
con = sqlite3.connect(":memory:")
con.enable_load_extension(True)
con.load_extension(sys.argv[1])
con.execute("CREATE TABLE edges AS SELECT 1 src, 2 dst").execute("SELECT spanner_check('edges', 3)").fetchall()
threads = sorted(os.listdir("/proc/self/task"), key=lambda thread: int(thread) != os.getpid())
print([int(open(f"/proc/self/task/{thread}/status").read().split("SigBlk:")[1].split()[0], 16) for thread in threads])
"""
    host, *others = json.loads(output([sys.executable, "-c", code, ROOT / "dist" / "sqlspanner.so"]))
    faults = {signal.SIGILL, signal.SIGTRAP, signal.SIGBUS, signal.SIGFPE, signal.SIGSEGV}
    blockable = signal.valid_signals() - faults - {signal.SIGKILL, signal.SIGSTOP}
    assert host == 1 << signal.SIGCHLD - 1
    assert others and {number for number in blockable for mask in others if not mask >> number - 1 & 1} == set()


@pytest.mark.parametrize(("threads", "stretch"), [(1, "3"), (2, "3"), (4, "3"), (2, "2 + sign(src + 1)")])
def test_ctrl_c_ends_a_duckdb_query(threads, stretch):
    """The query would take many minutes."""
    code = f"""
import signal, threading, time
db = Database("duckdb").table(skewed(3000, 150_000))
db.run("SET threads = {threads}")
def press(start):
    while time.process_time() < start + 0.4:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)
for _ in range(3):
    threading.Thread(target=press, args=[time.process_time()]).start()
    try:
        try:
            db.kept("in_best_spanner(src, dst, {stretch}, 'edges', 'effort=1000')")
        except Error:
            sum(1 for _ in range(9))  # KeyboardInterrupt follows
    except (KeyboardInterrupt, RuntimeError) as error:
        print("interrupt" in repr(error).lower())
print(db.value("SELECT count(*) FROM edges WHERE in_spanner3(src, dst, 1)") > 0)
"""
    assert output(python(code), timeout=30) == "True\n" * 4


def test_duckdb_leaves_a_programs_own_handling_of_signals_alone():
    code = """
import signal, time
db = Database("duckdb").table(skewed(1000, 30_000))
call = "in_best_spanner(src, dst, 3, 'edges', 'effort={}')"
db.kept(call.format(1))
import polars  # its handler passes Ctrl-C on to the one that it finds
db.kept(call.format(2))
try:
    signal.raise_signal(signal.SIGINT)
    time.sleep(10)
except KeyboardInterrupt:
    print(True)
presses = []
signal.signal(signal.SIGINT, lambda *_: presses.append(1))
press = f"import os, time\\nwhile os.getppid() == {os.getpid()}: os.kill({os.getpid()}, 2); time.sleep(0.02)"
with subprocess.Popen([sys.executable, "-S", "-c", press]) as keys:
    while len(presses) < 3:
        db.kept(call.format(3 + len(presses)))
    keys.kill()
"""
    assert output(python(code), timeout=100) == "True\n"
