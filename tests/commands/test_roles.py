"""Who may run what."""

import pytest
from house import cli

from clearledger.commands.catalogue import all_commands


def test_a_role_allows_a_command_from_its_grant_until_it_is_revoked(house):
    with house.refuses("missing-role", "frm-officer", "1001(a)", "user grant --user risk"):
        house.do("fund size", month="2026-01", amount=5, actor="risk")
    house.do("user grant", user="risk", role="frm-officer")
    house.do("fund size", month="2026-01", amount=5, actor="risk")
    with house.refuses("missing-role", "administrator"):
        house.do("user grant", user="risk", role="administrator", actor="risk")
    house.do("user revoke", user="risk", role="frm-officer")
    with house.refuses("missing-role"):
        house.do("fund size", month="2026-02", amount=5, actor="risk")


def test_every_command_needs_a_role_and_none_accepts_an_auditor():
    assert all(command.roles and "auditor" not in command.roles for command in all_commands().values())


@pytest.mark.parametrize("name", [name for name, command in all_commands().items() if command.clause])
def test_an_auditor_is_refused_with_the_clause(house, name):
    house.do("user grant", user="examiner", role="auditor")
    result = cli(f"{name} {all_commands()[name].example} --actor examiner")
    assert result.exit_code == 1
    assert f"Refused (missing-role): Rule {all_commands()[name].clause}:" in result.stderr


def test_the_last_administrator_cannot_be_removed(house):
    with house.refuses("last-administrator"):
        house.do("user revoke", user="founder", role="administrator")
