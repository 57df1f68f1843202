"""A test here that asks for `house`, `past` or `location` runs on SQLite and again on PostgreSQL."""

import pytest
from databases import require
from house import House
from postgres_server import new_database, postgres_server, programs


@pytest.fixture(scope="session")
def postgres():
    require(programs(), "PostgreSQL")
    with postgres_server() as server:
        yield server


@pytest.fixture
def url(postgres):
    return new_database(postgres)


@pytest.fixture(params=["sqlite", "postgres"])
def location(request):
    return "ledger.db" if request.param == "sqlite" else new_database(request.getfixturevalue("postgres"))


@pytest.fixture
def house(location):
    with House(location) as opened:
        yield opened


@pytest.fixture
def past(location):
    with House(location, backfill_from="2018-01-01") as opened:
        yield opened
