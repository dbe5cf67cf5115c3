import gc

import pytest

import sqlspanner
from support import ENGINES, SQLITES, WAYS, Database, Graph

# These test what belongs to a whole instance of DuckDB, and get a new one each time.
ABOUT_INSTANCES = {"test_host", "test_locks", "test_macros", "test_python", "test_reuse", "test_settings"}


def pytest_collection_finish():
    gc.freeze()  # or every collection goes through all the libraries


def pytest_sessionfinish():
    gc.unfreeze()


class Instance:
    """A DuckDB that serves test after test, since loading the macros takes longer than most tests do."""

    def __init__(self):
        self.root = sqlspanner.connect()
        self.empty()
        self.at_first = self.state()

    def state(self):
        """All that a test could leave behind for the next, short of its tables and views."""
        lists = [
            "SELECT name, value FROM duckdb_settings()",
            "SELECT database_name, schema_name FROM duckdb_schemas()",
            "SELECT database_name, type_name FROM duckdb_types() WHERE NOT internal",
            "SELECT database_name, sequence_name FROM duckdb_sequences()",
        ]
        return set(self.root.execute(" UNION ALL ".join(lists)).fetchall())

    def empty(self):
        """Drop the tables and views, and have a call with next to no budget push out all the graphs."""
        for kind in ("view", "table"):
            names = self.root.execute(f"SELECT {kind}_name FROM duckdb_{kind}s() WHERE NOT internal").fetchall()
            for (name,) in names:
                self.root.execute(f"DROP {kind} " + '"' + name.replace('"', '""') + '"')
        self.root.execute("WITH e AS (SELECT 1 src, 2 dst) SELECT in_spanner3(1, 2, 1, 'e', 'memory=1KB')")

    def connect(self):
        con = self.root.cursor()
        sqlspanner.load(con)
        return con


@pytest.fixture(scope="module")
def instances():
    idle = []
    yield idle
    for instance in idle:
        instance.root.close()


@pytest.fixture
def connect(request, instances):
    """Gives connections to empty databases of DuckDB's."""
    lent = []

    def lend():
        if request.module.__name__ in ABOUT_INSTANCES:
            return sqlspanner.connect()
        lent.append(instances.pop() if instances else Instance())
        return lent[-1].connect()

    yield lend
    for instance in lent:
        if instance.state() == instance.at_first:
            instance.empty()
            instances.append(instance)
        else:
            instance.root.close()


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


@pytest.fixture
def db(engine, connect):
    with Database(engine, con=engine == "duckdb" and connect()) as database:
        yield database


@pytest.fixture
def sqlite():
    with Database("sqlite") as database:
        yield database


@pytest.fixture(params=SQLITES)
def driver(request):
    return request.param


@pytest.fixture
def any_sqlite(driver):
    with Database(driver) as database:
        yield database


@pytest.fixture
def duck(connect):
    with Database("duckdb", con=connect()) as database:
        yield database


@pytest.fixture(params=WAYS)
def make(request, tmp_path, connect):
    graphs = []
    yield lambda *arguments: graphs.append(Graph(request.param, tmp_path / "g.db", connect, *arguments)) or graphs[-1]
    graphs[0].db.con.close()
