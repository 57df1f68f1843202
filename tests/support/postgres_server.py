"""Runs the PostgreSQL that is installed on this machine, with its data and its only socket in a temporary folder."""

import os
import shutil
import subprocess
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path
from tempfile import mkdtemp
from uuid import uuid4

import psycopg


@cache
def programs():
    """Returns the folder of the server's programs, or None if it is not installed."""
    folders = []
    if shutil.which("initdb"):
        folders.append(Path(shutil.which("initdb")).resolve().parent)
    if shutil.which("pg_config"):
        folders.append(Path(subprocess.run(["pg_config", "--bindir"], capture_output=True, text=True).stdout.strip()))
    # Debian keeps them off the path, in a folder for each version.
    folders += sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
    return next((folder for folder in folders if shutil.which("initdb", path=folder)), None)


def server_user():
    """Returns the arguments for `subprocess` that run a server as someone other than root, which it refuses to be."""
    if os.geteuid() != 0:
        return {}
    import pwd

    users = {user.pw_name: user for user in pwd.getpwall()}
    user = users.get("postgres") or users["nobody"]
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}


@contextmanager
def server_folder():
    """A folder that the server's user owns. Its path is short, as a socket's must be."""
    folder = Path(mkdtemp(prefix="pg-"))
    owner = server_user()
    if owner:
        os.chown(folder, owner["user"], owner["group"])
    try:
        yield folder
    finally:
        shutil.rmtree(folder)


class Server:
    def __init__(self, folder, durable=False):
        self.folder = folder
        self.data = folder / "data"
        self.durable = durable

    def run(self, program, *arguments):
        command = [programs() / program, *arguments]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True, **server_user())
        if done.returncode != 0:
            raise RuntimeError(f"{program} failed: {done.stdout}{done.stderr}")

    def start(self):
        options = f"-h '' -k '{self.folder}'"
        if not self.durable:
            options += " -c fsync=off -c full_page_writes=off"
        self.run("pg_ctl", "--wait", "-D", self.data, "-l", self.folder / "log", "-o", options, "start")

    def stop(self):
        """Stops it at once, as a crash would."""
        if (self.data / "postmaster.pid").exists():
            self.run("pg_ctl", "--wait", "-D", self.data, "--mode=immediate", "stop")

    @contextmanager
    def running(self):
        try:
            self.start()
            yield self
        finally:
            self.stop()

    def url(self, database="postgres"):
        return f"postgresql://postgres:@/{database}?host={self.folder}"


@contextmanager
def postgres_server(durable=False):
    with server_folder() as folder:
        server = Server(folder, durable)
        server.run("initdb", "-D", server.data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "-N")
        with server.running():
            yield server


def new_database(server, options=""):
    name = f"ledger_{uuid4().hex[:12]}"
    with closing(psycopg.connect(server.url(), autocommit=True)) as connection:
        connection.execute(f"CREATE DATABASE {name} {options}")
    return server.url(name)
