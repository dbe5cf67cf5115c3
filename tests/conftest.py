import pytest

from support import ENGINES, SQLITES, WAYS, Database, Graph


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


@pytest.fixture
def db(engine):
    with Database(engine) as database:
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
def duck():
    with Database("duckdb") as database:
        yield database


@pytest.fixture(params=WAYS)
def make(request, tmp_path):
    graphs = []
    yield lambda *arguments: graphs.append(Graph(request.param, tmp_path / "g.db", *arguments)) or graphs[-1]
    graphs[0].db.con.close()
