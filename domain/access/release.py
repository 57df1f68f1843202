"""What a release of this program decides by, recorded in the ledger when that release first writes to it."""

from clearledger.domain.events import Event
from clearledger.domain.values.wording import count


class ReleaseRecorded(Event):
    """Later events are judged by this one, so that no later release can turn them into faults."""

    kind = "ledger.release-recorded"

    methods: dict[str, int]
    """For each calculation, the method by which decisions are made from here on."""
    roles: dict[str, tuple[str, ...]]
    """For each command, the roles that it accepts from here on."""

    @property
    def stream(self) -> str:
        return "ledger/release"

    def describe(self) -> str:
        calculations = count(len(self.methods), "calculation")
        return f"The methods of {calculations} and the roles for {count(len(self.roles), 'command')} recorded"
