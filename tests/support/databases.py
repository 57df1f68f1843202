"""Ways to reach and arrange the databases that the tests start themselves."""

import os
from contextlib import closing, contextmanager
from time import sleep
from urllib.parse import quote
from uuid import uuid4

import psycopg
import pytest
import tampering
from postgres_server import Server, server_folder


def require(program, name):
    """A test skips without a program that it needs, except in CI."""
    if program:
        return
    if os.environ.get("CI"):
        pytest.fail(f"{name} is not installed")
    pytest.skip(f"{name} is not installed")


@contextmanager
def replica_of(server, url):
    """A standby that streams from the server, and the address of the same database on it."""
    with server_folder() as folder:
        replica = Server(folder)
        replica.run("pg_basebackup", "-D", replica.data, "-R", "--checkpoint=fast", "--no-sync", "-d", server.url())
        with replica.running():
            yield url.replace(str(server.folder), str(folder))


def wait_for(primary, replica):
    ((written,),) = sql(primary, "SELECT pg_current_wal_flush_lsn()")
    for _ in range(600):
        if sql(replica, f"SELECT pg_last_wal_replay_lsn() >= '{written}'") == [(True,)]:
            return
        sleep(0.05)
    raise TimeoutError("the replica did not catch up")


def sql(location, statement):
    """Straight to the database, in either store."""
    if location == "ledger.db":
        return tampering.sql(statement)
    with closing(psycopg.connect(location, autocommit=True)) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else []


def unguard(location):
    if location == "ledger.db":
        return tampering.unguard()
    return sql(location, "ALTER TABLE events DISABLE TRIGGER USER; ALTER TABLE merkle_leaves DISABLE TRIGGER USER")


def new_role(url):
    """A database role with no privileges, and the address of the same database for it."""
    role = f"role_{uuid4().hex[:12]}"
    sql(url, f"CREATE ROLE {role} LOGIN")
    return role, url.replace("postgres:@", f"{role}:@")


def with_search_path(url, path):
    setting = "-csearch_path=" + path.replace(" ", "\\ ")
    return f"{url}&options={quote(setting)}"
