import gc
import shutil

import pytest
from freezegun import freeze_time
from house import NOW, ROOT, House, cli
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("repeatable")
# As in the program itself: with so much loaded, frequent searches for cycles are slow.
gc.set_threshold(100_000, 20, 20)


@pytest.fixture(scope="session", autouse=True)
def frozen():
    """Once, since freezing searches every module."""
    that_wait = ["hypothesis", "subprocess", "_pytest.timing", "clearledger.adapters.store.lock_wait"]
    with freeze_time(NOW, ignore=that_wait) as time:
        yield time


@pytest.fixture(autouse=True)
def clock(frozen, monkeypatch, tmp_path):
    """Every test runs at the same instant, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CLEARLEDGER_LEDGER", raising=False)
    monkeypatch.setenv("CLEARLEDGER_ACTOR", "founder")
    yield frozen
    frozen.move_to(NOW)


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The demo's folder. Work on a copy."""
    folder = tmp_path_factory.mktemp("built") / "clearledger-demo"
    assert cli(f"demo --actor founder --folder {folder} --ledger {folder}/ledger.db").exit_code == 0
    return folder


@pytest.fixture(scope="session")
def newly_opened(tmp_path_factory):
    """By the date from which it takes history. Copying a ledger is quicker than opening one."""
    folder = tmp_path_factory.mktemp("opened")
    files = {start: folder / f"{start}.db" for start in (None, "2018-01-01")}
    for start, file in files.items():
        House(str(file), start).close()
    return files


def verified(request, backfill_from=None):
    """Whatever a test of a rule does, the ledger that it leaves must verify."""
    shutil.copy(request.getfixturevalue("newly_opened")[backfill_from], "ledger.db")
    with House(backfill_from=backfill_from, new=False) as opened:
        yield opened
        if not request.path.is_relative_to(ROOT / "tests/adapters"):
            assert opened.verify().tables["rows"].rows == []


@pytest.fixture
def house(request):
    """An open ledger, `ledger.db`, with no members."""
    yield from verified(request)


@pytest.fixture
def past(request):
    """The same, taking history from 2018. Setting `past.at` dates the commands that follow."""
    yield from verified(request, backfill_from="2018-01-01")
