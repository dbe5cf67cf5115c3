import pytest

from support import ENGINES, SQLITES, Database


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
