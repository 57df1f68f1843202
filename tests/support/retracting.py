"""Short ways to find an entry, take it back, and check that the ledger can still be read."""

from contextlib import suppress

from clearledger import Refusal
from clearledger.projections.audit.views import all_views

CHAIN = ("frm", "mrwg", "ceo")


def last(house, kind, **filters):
    return house.history(kind=kind, last=1, **filters).rows[0]["position"]


def retract(house, *positions, **options):
    fields = {"position": ",".join(map(str, positions)), "reason": "A slip", **options}
    return house.do("retract", **fields)


def retract_by_all(house, position, people=CHAIN):
    return [retract(house, position, actor=person) for person in people][-1]


def retraction_of(house, position):
    (row,) = house.history(after=position - 1, limit=1).rows
    return row["retracted_by"] and row["retracted_by"][-1]


def put_back(house, *positions, **options):
    return retract(house, *(retraction_of(house, position) for position in positions), **options)


def read_everything(house):
    """A refusal is an answer. Anything else that is raised is a fault."""
    for name, view in all_views().items():
        with suppress(Refusal):
            for row in house.show(name, as_of=house.at).rows[-1:]:
                house.explain(name, view.key_of(row) if view.key else "", as_of=house.at)
    house.show("requirements", as_of=house.at, restated=True)
    house.event(house.position)
