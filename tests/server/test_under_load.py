"""A real server on this machine's loopback, with more work than it can take and clients that go away."""

import http.client
import json
import logging
import re
import select
import shutil
import signal
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, closing

import pytest
from freezegun import freeze_time
from house import NOW
from serving import Site

from clearledger.adapters.http import health, job, workload
from clearledger.adapters.http.running import WebServer
from clearledger.adapters.http.served import Served
from clearledger.adapters.store.location import store_at
from clearledger.adapters.store.supervision import stop_if_cancelled

REPLAY = {"proposal": "[intraday]\ndeviations = 2", "from_month": "2026-01", "to_month": "2026-01"}
CONSOLE_REPLAY = "/console/replay?proposal=x&from_month=2026-01&to_month=2026-01"
# `serve` on a ledger of its own, with short deadlines and an export that nothing can stop.
HURRIED = """
import threading
from clearledger import Ledger
from clearledger.adapters.cli.main import main
from clearledger.adapters.http import running, served
running.STOP_WORK_SECONDS, running.DROP_CONNECTIONS_SECONDS, running.EXIT_SECONDS = 0.1, 2, 3
served.Served.export = lambda *_, **__: (print("exporting", flush=True), threading.Event().wait())
with Ledger("own.db", actor="founder") as ledger:
    ledger.init()
    print(ledger.token("founder")[0])
main()
"""


@pytest.fixture(scope="module")
def ticking():
    """The event loop's timers need time to pass."""
    with freeze_time(NOW, tick=True):
        yield


@pytest.fixture
def clock(ticking, monkeypatch, tmp_path, newly_opened):
    monkeypatch.chdir(tmp_path)
    shutil.copy(newly_opened[None], "ledger.db")


def until(condition):
    for _ in range(3000):
        if condition():
            return
        threading.Event().wait(0.01)
    raise TimeoutError


class Callers(ExitStack):
    def __init__(self, port, token):
        super().__init__()
        self.port = port
        self.headers = {"Authorization": f"Bearer {token}"}

    def send(self, path, body=None, method=None, **headers):
        connection = self.enter_context(closing(http.client.HTTPConnection("127.0.0.1", self.port, timeout=30)))
        method = method or ("GET" if body is None else "POST")
        connection.request(method, path, None if body is None else json.dumps(body), self.headers | headers)
        return connection

    def status(self, path, body=None):
        return self.send(path, body).getresponse().status

    def grant(self, user):
        return self.send("/commands/user/grant", {"user": user, "role": "auditor"})


def answered(connections):
    return [each for each in connections if select.select([each.sock], [], [], 0)[0]]


def assert_busy(connection):
    answer = connection.getresponse()
    assert (answer.status, answer.getheader("Retry-After")) == (503, "5")
    return answer.read().decode()


@pytest.fixture
def site():
    with Site() as served:
        yield served


@pytest.fixture
def callers(site, caplog):
    web = WebServer(site.server)
    logging.getLogger("uvicorn.error").addHandler(caplog.handler)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        serving = threading.Thread(target=web.run, args=[[listener]])
        serving.start()
        try:
            with Callers(listener.getsockname()[1], site.token("founder")[0]) as opened:
                yield opened
        finally:
            web.should_exit = True
            serving.join()
            logging.getLogger("uvicorn.error").removeHandler(caplog.handler)
    assert [record for record in caplog.get_records("call") if record.exc_info] == []


def in_hand(site):
    return len(site.server.workload._jobs)


@pytest.fixture
def endless(monkeypatch):
    """Makes each replay last until it is stopped, and returns a list with an item for each that has begun."""
    begun = []

    def replay(*_, **__):
        begun.append(True)
        until(stop_if_cancelled)

    monkeypatch.setattr(Served, "replay", replay)
    return begun


def test_heavy_work_is_bounded_crowds_out_nothing_else_and_stops_when_its_clients_go(site, callers, endless):
    replays = [callers.send("/replay", REPLAY) for _ in range(45)]
    until(lambda: len(answered(replays)) == 45 - 8 and len(endless) == 2)
    for refused in answered(replays):
        assert json.loads(assert_busy(refused))["code"] == "server-busy"
    for path in ("/export", "/evidence/fund", "/checkpoint", "/report", "/history?format=csv", CONSOLE_REPLAY):
        assert "too many replays" in assert_busy(callers.send(path))
    for path in ("/verify", "/proofs", "/console/verify"):
        assert_busy(callers.send(path, {}))
    assert [callers.status(path) for path in ("/health", "/views/users", "/history", "/console/replay")] == [200] * 4
    assert callers.grant("ann").getresponse().status == 200
    callers.close()
    until(lambda: in_hand(site) == 0)
    assert callers.status("/verify", {}) == 200


def test_a_request_waits_only_so_long_for_its_turn(callers, endless, monkeypatch):
    callers.send("/replay", REPLAY)
    callers.send(CONSOLE_REPLAY)
    until(lambda: len(endless) == 2)
    monkeypatch.setattr(workload, "LONGEST_WAIT_SECONDS", 0.05)
    assert_busy(callers.send("/export"))


def test_waiting_writers_are_bounded_and_only_those_whose_clients_stay_are_recorded(site, callers):
    with store_at("ledger.db").writing():
        writers = {callers.grant(f"u{number}"): f"u{number}" for number in range(42)}
        until(lambda: len(answered(writers)) == 42 - 32)
        for refused in answered(writers):
            assert_busy(refused)
            del writers[refused]
        assert [callers.status(path) for path in ("/health", "/views/users", "/console")] == [200] * 3
        assert callers.status("/commands/user/grant", {"user": "ann", "role": "auditor", "dry_run": True}) == 200
        assert callers.status("/verify", {}) == 200
        for gone in list(writers)[::2]:
            gone.close()
            del writers[gone]
        until(lambda: in_hand(site) == 16)
    assert [each.getresponse().status for each in writers] == [200] * 16
    assert {row["user"] for row in site.show("users").rows} == {"founder", *writers.values()}


def test_senders_that_stall_hold_no_turn_but_an_imports_and_are_given_up(site, callers, monkeypatch):
    unsent = {"method": "POST", "Content-Length": "9", "Content-Type": "multipart/form-data; boundary=x"}
    for _ in range(13):
        callers.send("/sign-in", **unsent)
    imports = [callers.send("/commands/import", **unsent) for _ in range(9)]
    until(lambda: answered(imports) and in_hand(site) == 13 + 8)
    assert "too many imports" in assert_busy(*answered(imports))
    assert callers.status("/views/users") == 200
    monkeypatch.setattr(job, "SILENCE_SECONDS", 0.05)
    assert b"Nothing more of the request arrived" in callers.send("/verify", **unsent).getresponse().read()
    callers.close()
    until(lambda: in_hand(site) == 0)


def test_health_answers_when_the_ledger_hangs_and_asks_it_only_once(site, callers, monkeypatch):
    monkeypatch.setattr(health, "LONGEST_SECONDS", 0.05)
    moment = Served._moment
    asked = []
    mended = threading.Event()

    def hanging(*arguments):
        asked.append(True)
        mended.wait(30)
        return moment(*arguments)

    monkeypatch.setattr(Served, "_moment", hanging)
    for _ in range(3):
        assert_busy(callers.send("/health"))
    until(lambda: asked)
    assert len(asked) == 1
    mended.set()
    until(lambda: callers.status("/health") == 200)


@pytest.mark.parametrize("path", ["/health", "/views/users?format=csv", "/export", "/sign-in", "/", "/nowhere"])
def test_head_gives_the_headers_of_get_and_no_body(callers, path):
    connection = callers.send(path, method="HEAD")
    head = connection.getresponse()
    head.read()
    # A body that followed the first answer would spoil the second.
    connection.request("GET", path, headers=callers.headers)
    get = connection.getresponse()
    assert (head.status, head.getheader("Content-Type")) == (get.status, get.getheader("Content-Type"))
    assert int(head.getheader("Content-Length")) == len(get.read())


@pytest.mark.skipif(sys.platform == "win32", reason="It needs POSIX signals.")
@pytest.mark.parametrize("unstoppable", [False, True])
def test_a_server_that_is_told_to_stop_refuses_the_work_in_hand_and_ends(unstoppable):
    command = [sys.executable, "-c", HURRIED, "serve", "--port", "0", "--ledger", "own.db"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            token = server.stdout.readline().strip()
            port = int(re.search(r":(\d+)\. ", server.stdout.readline())[1])
            with Callers(port, token) as callers, store_at("own.db").writing():
                writers = [callers.grant(f"u{number}") for number in range(6)]
                if unstoppable:
                    callers.send("/export")
                    assert server.stdout.readline() == "exporting\n"
                assert callers.status("/views/users") == 200
                server.terminate()
                for writer in writers:
                    assert "The server is stopping. Nothing was recorded." in assert_busy(writer)
                _, said = server.communicate(timeout=30)
        finally:
            server.kill()
    assert server.returncode == (1 if unstoppable else -signal.SIGTERM)
    assert ("work still running" in said, "Traceback" in said) == (unstoppable, False)
