"""Roles, and the events that grant and withdraw access."""

from rule_inputs import at

from clearledger.domain.access.events import RoleGranted, RoleRevoked, TokenIssued, TokenRevoked
from clearledger.domain.access.roles import STAFF, Role


def test_every_role_but_a_members_is_staff():
    assert set(Role) - set(STAFF) == {Role.MEMBER}


def test_a_grant_and_its_revocation_share_the_users_stream():
    for kind in (RoleGranted, RoleRevoked):
        event = kind(user="olivia", role="auditor")
        assert (event.stream, event.subjects()) == ("user/olivia", ["user:olivia"])


def test_a_token_and_its_revocation_share_a_stream_and_are_found_by_user():
    issued = TokenIssued(token="T1", user="olivia", digest="a digest", expires=at("17:00"))
    for event in (issued, TokenRevoked(token="T1", user="olivia")):
        assert (event.stream, event.subjects()) == ("token/T1", ["user:olivia"])


def test_the_history_never_shows_a_tokens_digest():
    assert "5ec2e7" not in TokenIssued(token="T1", user="olivia", digest="5ec2e7", expires=at("17:00")).describe()
