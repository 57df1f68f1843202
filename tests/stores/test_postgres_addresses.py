"""The ways to name a PostgreSQL database. Only the test's own server is ever connected to."""

import re
from pathlib import Path
from urllib.parse import quote

import pytest
from house import ROOT, House
from postgres_server import new_database
from psycopg.conninfo import conninfo_to_dict

from clearledger import Ledger, Refusal
from clearledger.adapters.store.location import store_at
from clearledger.adapters.store.postgres_address import settings_of

DOCUMENTED = re.findall(r"\| `((?:postgresql:|host=)[^`]*)` \|", (ROOT / "docs/server.md").read_text("utf-8"))


@pytest.mark.parametrize(
    "location",
    [
        *DOCUMENTED,
        "postgresql://",
        "postgres://ann%40firm:p%2Fw@[::1]:5433,db2/my%20risk",
        "postgresql://ann@db/risk?application_name=ann@desk&sslmode=require",
        "postgresql://db:5432/risk?user=ann@firm&password=a@b",
        "postgresql:///risk?host=one,two&port=1,2",
    ],
)
def test_an_address_means_what_it_means_to_psql(location):
    assert len(DOCUMENTED) == 4
    assert settings_of(location) == conninfo_to_dict(location)


@pytest.mark.parametrize(
    ("location", "settings"),
    [
        ("postgresql+psycopg://ann:a/b?c%@db/risk", {"user": "ann", "password": "a/b?c%", "host": "db"}),
        ("postgresql:///risk?host=one:1&host=two:2", {"host": "one,two", "port": "1,2"}),
        ("postgresql:///risk?options=-c+search_path=own", {"options": "-c search_path=own"}),
    ],
)
def test_the_forms_that_only_sqlalchemy_reads_still_work(location, settings):
    assert settings_of(location) == settings | {"dbname": "risk"}


def test_a_ledger_is_named_by_its_servers_and_database():
    assert store_at("postgresql://ann:secret@one:1,[::1]/risk").name == "postgresql://one:1,[::1]/risk"


def test_each_form_opens_the_same_ledger_and_makes_no_file(postgres, url, tmp_path):
    database = conninfo_to_dict(url)["dbname"]
    here = quote(str(postgres.folder), safe="")
    nowhere = quote(str(tmp_path), safe="")
    with House(url) as house:
        for number, location in enumerate(
            [
                f"postgresql://postgres@{here}/{database}",
                f"postgresql://postgres@{nowhere}:1,{here}:5432/{database}?target_session_attrs=read-write",
                f"{url}&application_name=ann@desk",
                f"host={postgres.folder} dbname={database} user=postgres",
                f"user = postgres application_name='http://{'x' * 300}' dbname={database} host={postgres.folder}",
            ]
        ):
            with Ledger(location) as ledger:
                assert ledger.run("user grant", user=f"u{number}", role="auditor").positions[-1] == house.position
    assert list(tmp_path.iterdir()) == []


def test_a_file_that_is_named_like_a_connection_string_is_opened_only_as_a_path(tmp_path):
    name = "host=nowhere dbname=risk"
    House(f"./{name}").close()
    with pytest.raises(Refusal, match=r"Put \./ before it"):
        store_at(name)
    Path("user=ann").mkdir()
    House("user=ann/ledger.db").close()
    assert (tmp_path / "user=ann/ledger.db").is_file()


def test_a_ledger_is_not_started_in_a_database_that_cannot_hold_every_name(postgres):
    with Ledger(new_database(postgres, "ENCODING 'LATIN1' TEMPLATE template0")) as ledger:
        for dry_run in (True, False):
            with pytest.raises(Refusal, match=r"(?s)in the encoding LATIN1.*ENCODING 'UTF8'"):
                ledger.init(dry_run=dry_run)
        with pytest.raises(Refusal, match="no-ledger"):
            ledger.show("users")


def test_a_database_that_converts_nothing_holds_any_name(postgres):
    with House(new_database(postgres, "ENCODING 'SQL_ASCII' TEMPLATE template0")) as house:
        house.run("user grant", user="Łukasz", role="administrator")
        house.run("user grant", user="ann", role="auditor", actor="Łukasz")
        assert house.history(last=1).rows[0]["actor"] == "Łukasz"
        assert house.verify().passed
