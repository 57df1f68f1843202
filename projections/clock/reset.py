"""What a reset of the clock declares. The command records it, and `verify` works it out again."""

from datetime import datetime

from clearledger.domain.clock.events import ClockReset
from clearledger.domain.clock.redating import Redating, corrections_between, true_times
from clearledger.domain.events import Envelope
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log
from clearledger.projections.subjects import event_kinds


def stranded_envelopes(log: Log, clock: datetime) -> list[Envelope]:
    """The entries at the end of the log that are known later than the clock, retracted ones too."""
    stranded = []
    for position in range(log.position, 0, -1):
        envelope = log.entry(position).envelope
        if envelope.known <= clock:
            break
        stranded.append(envelope)
    return stranded[::-1]


def reset_to(facts: Facts, clock: datetime) -> ClockReset | None:
    """None if no entry is later than the clock."""
    log = facts.log
    stranded = stranded_envelopes(log, clock)
    if not stranded:
        return None
    earliest = None
    if stranded[0].position > 1:
        earliest = log.entry(stranded[0].position - 1).envelope.known
    reset = ClockReset(
        false_from=stranded[0].known,
        false_until=stranded[-1].known,
        times=true_times(stranded, earliest, clock),
        last=log.position,
        corrections={},
    )
    false_times = {envelope.known for envelope in stranded}
    corrections = {}
    for envelope in stranded:
        event = log.entry(envelope.position).event
        redating = Redating(envelope.known, reset.true_time(envelope.position), clock, false_times)
        corrected = event_kinds()[type(event)].redate(facts, event, redating)
        changes = corrections_between(event, corrected)
        if changes:
            corrections[envelope.position] = changes
    return reset.model_copy(update={"corrections": corrections})
