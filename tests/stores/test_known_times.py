"""What was known by a time is a prefix of the log, even once a reset has taken known times backwards."""


def test_a_known_time_finds_its_position_across_a_reset(house, clock):
    def position(known_at):
        return house.show("users", known_at=known_at).position

    opened = house.position
    clock.move_to("2027-03-01T18:00:00Z")
    house.run("user grant", user="ann", role="auditor")
    clock.move_to("2026-12-03T18:00:00Z")
    house.run("clock reset", reason="The clock was wrong")
    clock.move_to("2027-01-10T18:00:00Z")
    house.run("user grant", user="bob", role="auditor")
    assert position("2026-12-02") == opened
    assert position("2026-12-03") == opened + 2
    assert position("2027-01-10") == opened + 3
    # The false time has now passed, and its entry must not be taken for the latest.
    assert position("2027-03-02") == opened + 3
    assert house.verify().tables["rows"].rows == []
