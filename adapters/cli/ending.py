"""How a command ends when it does not simply finish: refused, stopped by Ctrl-C, or unable to give its result."""

from collections.abc import Iterator
from contextlib import contextmanager

from click.exceptions import Exit

from clearledger.adapters.cli.streams import tell
from clearledger.adapters.output.text import position_ranges
from clearledger.adapters.output.values import printable
from clearledger.adapters.store.supervision import Supervisor, supervised
from clearledger.domain.refusal import Code, Refusal

REFUSED = 1
RECORDED_UNSEEN = 3
# This is what a shell reports for a program that Ctrl-C ended.
STOPPED = 130


class ResultLost(Refusal):
    """The work was done, but its result could not be printed or saved."""

    reader_left = False

    @classmethod
    def in_printing(cls, error: OSError) -> "ResultLost":
        cause = f"The result cannot be printed: {error.strerror}."
        lost = cls(Code.CANNOT_WRITE, cause, "Check the free space, or send it somewhere else.")
        lost.reader_left = isinstance(error, BrokenPipeError)
        return lost


def _say_waiting(sentence: str) -> None:
    tell(printable(f"{sentence} Ctrl-C stops this command."))


@contextmanager
def ending_plainly() -> Iterator[None]:
    supervisor = Supervisor(on_wait=_say_waiting)
    try:
        with supervised(supervisor):
            yield
    except KeyboardInterrupt:
        message = "Stopped. Nothing was recorded."
        if supervisor.began_commit:
            message = "Stopped. Whatever was recorded before that stands, and `clearledger history` shows it."
        tell(f"\n{message}")
        raise Exit(STOPPED) from None
    except ResultLost as lost:
        if supervisor.recorded:
            tell(f"The command was recorded, at {position_ranges(supervisor.recorded)}. Do not enter it again.")
            tell(printable(lost.cause))
            raise Exit(RECORDED_UNSEEN) from None
        # A program such as `head` has read all that it wants.
        if not lost.reader_left:
            _print_refusal(lost)
        raise Exit(REFUSED) from None
    except Refusal as refusal:
        _print_refusal(refusal)
        raise Exit(REFUSED) from None


def _print_refusal(refusal: Refusal) -> None:
    tell("\n".join(map(printable, refusal.lines())))
