"""Runs the PgBouncer that is installed on this machine, in front of a test's own server and on a socket only."""

import os
import shutil
import subprocess
from contextlib import contextmanager

from postgres_server import server_folder, server_user

PGBOUNCER = shutil.which("pgbouncer", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
_SETTINGS = """
[databases]
* = host={server}
[pgbouncer]
unix_socket_dir = {folder}
listen_port = 5432
auth_type = trust
auth_file = {folder}/users
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1
log_connections = 0
log_disconnections = 0
"""


@contextmanager
def pooled(server, url):
    """Yields the address of the same database through a pool of two sessions, which transactions get in turn."""
    with server_folder() as folder:
        (folder / "users").write_text('"postgres" ""\n')
        (folder / "settings").write_text(_SETTINGS.format(server=server.folder, folder=folder))
        command = [PGBOUNCER, folder / "settings"]
        with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True, **server_user()) as pooler:
            try:
                assert any("process up" in line for line in pooler.stderr), "PgBouncer did not start"
                yield url.replace(str(server.folder), str(folder))
            finally:
                pooler.kill()
