import pytest
from freezegun import freeze_time
from house import NOW, ROOT, House, cli
from hypothesis import HealthCheck, settings

settings.register_profile(
    "repeatable", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("repeatable")


@pytest.fixture(autouse=True)
def clock(monkeypatch, tmp_path):
    """Every test runs at the same instant, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CLEARLEDGER_LEDGER", raising=False)
    monkeypatch.setenv("CLEARLEDGER_ACTOR", "founder")
    with freeze_time(NOW, ignore=["hypothesis", "subprocess"]) as frozen:
        yield frozen


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    """The demo's folder. Work on a copy."""
    folder = tmp_path_factory.mktemp("built") / "clearledger-demo"
    with freeze_time(NOW):
        assert cli(f"demo --actor founder --folder {folder} --ledger {folder}/ledger.db").exit_code == 0
    return folder


def verified(request, **opening):
    """Whatever a test of a rule does, the ledger that it leaves must verify."""
    with House(**opening) as opened:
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
