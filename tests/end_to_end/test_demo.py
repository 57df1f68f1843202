import lzma
import shlex
from pathlib import Path

from house import cli

from clearledger import Ledger
from clearledger.adapters.demo.build import _is_new


def test_the_demo_fits_a_screen_can_be_run_twice_and_its_suggestions_work():
    first = cli("demo")
    with Ledger("clearledger-demo/ledger.db") as ledger:
        position = ledger.history().position
        assert cli("demo").stdout == first.stdout
        assert ledger.history().position == position
        for day in ("2025-12-15", "2026-01-15", "2026-02-13"):
            rows = ledger.show("contributions", as_of=day).rows
            assert sum(row["contribution"] for row in rows) == ledger.show("fund", as_of=day).rows[0]["size"]

    lines = first.stdout.splitlines()
    assert len(lines) <= 50
    for rule in ("Rule 1003", "Rule 601(i)", "Rule 2803", "synthetic", "late correction"):
        assert rule in first.stdout
    suggested = [shlex.split(line)[1:] for line in lines if " --ledger " in line]
    assert suggested.pop()[-2:] == ["serve", "--open"], "the console's own tests start it"
    assert len(suggested) >= 2
    assert [cli(shlex.join(words)).exit_code for words in suggested] == [0] * len(suggested)


def test_the_demo_stays_out_of_a_real_ledger(house):
    before, result = house.position, cli("demo --ledger ledger.db")
    assert (result.exit_code, house.position, Path("clearledger-demo").exists()) == (1, before, False)


def test_a_real_ledger_is_not_taken_for_a_demo_by_the_words_of_a_reason(house):
    house.run("user grant", user="visitor", role="auditor", reason="For the demo")
    before, result = house.position, cli("demo --ledger ledger.db")
    assert (result.exit_code, house.position) == (1, before)
    assert "not a demo ledger" in result.stderr


def test_a_demo_ledger_made_by_an_earlier_release_is_recognised():
    kept = Path(__file__).parents[1] / "formats" / "1" / "ledger.db.xz"
    Path("ledger.db").write_bytes(lzma.decompress(kept.read_bytes()))
    with Ledger("ledger.db") as ledger:
        assert _is_new(ledger) is False
