"""A writer that waits for the lock says so, and can be stopped."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from clearledger import Ledger
from clearledger.adapters.cli import ending
from clearledger.adapters.cli.main import program
from clearledger.adapters.store import lock_wait
from clearledger.adapters.store.location import store_at
from clearledger.adapters.store.supervision import Supervisor, WorkStoppedError, supervised

GRANT = ["user", "grant", "--user", "ann", "--role", "auditor"]


@pytest.fixture(autouse=True)
def _announce_every_wait(monkeypatch):
    monkeypatch.setattr(lock_wait, "QUIET_SECONDS", 0)


def grant(house, supervisor):
    with supervised(supervisor):
        return house.run("user grant", user="ann", role="auditor")


def users(house):
    return [row["user"] for row in house.show("users").rows]


def test_a_writer_says_once_that_it_waits_and_then_records(house, location):
    said = []
    waiting = threading.Event()
    supervisor = Supervisor(on_wait=lambda sentence: (said.append(sentence), waiting.set()))
    with ThreadPoolExecutor() as pool:
        with store_at(location).writing():
            outcome = pool.submit(grant, house, supervisor)
            assert waiting.wait(30)
        assert outcome.result().positions
    (sentence,) = said
    assert sentence.startswith("Waiting up to 120 seconds for another writer of ")


def test_a_cancelled_wait_ends_while_the_lock_is_still_held_and_the_ledger_can_be_used_again(house, location):
    supervisor = Supervisor(on_wait=lambda _: supervisor.cancelled.set())
    with store_at(location).writing(), pytest.raises(WorkStoppedError):
        grant(house, supervisor)
    assert "ann" not in users(house)
    assert grant(house, Supervisor()).positions


def test_a_write_that_is_cancelled_at_the_last_moment_records_nothing(house, monkeypatch):
    supervisor = Supervisor()
    execute = Ledger._execute

    def execute_and_cancel(*arguments):
        outcome = execute(*arguments)
        supervisor.cancelled.set()
        return outcome

    monkeypatch.setattr(Ledger, "_execute", execute_and_cancel)
    with pytest.raises(WorkStoppedError):
        grant(house, supervisor)
    assert "ann" not in users(house)
    assert house.verify().passed


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="It needs POSIX signals.")
def test_ctrl_c_stops_a_waiting_command_with_a_plain_message(house, location, monkeypatch):
    say = ending._say_waiting

    def say_and_press_ctrl_c(sentence):
        say(sentence)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    monkeypatch.setattr(ending, "_say_waiting", say_and_press_ctrl_c)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with store_at(location).writing():
            result = CliRunner().invoke(program, ["--ledger", location, *GRANT])
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.exit_code, result.stdout) == (130, "")
    assert result.stderr.startswith("Waiting up to 120 seconds")
    assert result.stderr.endswith("Ctrl-C stops this command.\n\nStopped. Nothing was recorded.\n")
    assert "ann" not in users(house)


def test_ctrl_c_after_a_commit_does_not_say_that_nothing_was_recorded(house, location, monkeypatch):
    run = Ledger.run

    def run_and_press_ctrl_c(*arguments, **fields):
        run(*arguments, **fields)
        raise KeyboardInterrupt

    monkeypatch.setattr(Ledger, "run", run_and_press_ctrl_c)
    result = CliRunner().invoke(program, ["--ledger", location, "--actor", house._actor, *GRANT])
    assert result.exit_code == 130
    assert "Whatever was recorded before that stands" in result.stderr
    assert "ann" in users(house)
