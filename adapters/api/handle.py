"""The one place where a store, an actor and the clock are wired together."""

import getpass
import os
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, date, datetime
from functools import cache, cached_property
from typing import TYPE_CHECKING, Self

from clearledger.adapters.api.questions import Times
from clearledger.adapters.signature import Signature
from clearledger.adapters.store.location import store_at
from clearledger.adapters.store.log import SqlLog
from clearledger.commands.validation import validated
from clearledger.domain.audit.merkle import Tree
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import CENTRAL
from clearledger.projections.moment import Moment, moment_in

if TYPE_CHECKING:
    from clearledger.adapters.files.reader import LocalFiles
    from clearledger.commands.context import Progress

When = str | date | datetime | None
File = str | os.PathLike[str]


class Handle:
    def __init__(
        self, location: File | None = None, *, actor: str | None = None, progress: "Progress | None" = None
    ) -> None:
        """Touches nothing yet. The defaults are the command line's."""
        self._store = store_at(os.fspath(location or os.environ.get("CLEARLEDGER_LEDGER") or "ledger.db"))
        self._actor = actor or os.environ.get("CLEARLEDGER_ACTOR")
        self._progress = progress or (lambda *_: None)
        self._member: str | None = None
        """Set by the server, for a member's own user."""
        self._token: str | None = None
        """Set by the server: the id of the token by which it knew the actor."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    @cached_property
    def _files(self) -> "LocalFiles":
        # The readers bring NumPy and every subject's commands, which a question does not need.
        from clearledger.adapters.files.reader import LocalFiles

        return LocalFiles()

    @contextmanager
    def _moment(self, asked: Times, restated: bool = False, is_long: bool = False) -> Iterator[Moment]:
        with self._store.reading() as log:
            yield moment_in(
                for_long_work(log) if is_long else log, datetime.now(UTC), asked.as_of, asked.known_at, restated
            )

    def _signature(self, command: str, actor: str | None, at: When) -> Signature:
        return validated(Signature, command, {"actor": actor or self._actor or _login_name(), "at": at})


def stamp(moment: Moment) -> tuple[datetime, datetime, int]:
    """Returns the as-of time, the known time and the log position that every answer carries."""
    return moment.as_of.astimezone(CENTRAL), moment.known_at.astimezone(CENTRAL), moment.log.position


def about(moment: Moment, prefix: str = "") -> dict[str, object]:
    """Returns the moment's stamp as entries for `Document.about`."""
    as_of, known_at, position = stamp(moment)
    return {f"{prefix}as_of": as_of, f"{prefix}known_at": known_at, f"{prefix}position": position}


def for_long_work(log: SqlLog) -> SqlLog:
    from clearledger.adapters.store.remembering import RememberingLog

    return RememberingLog(**vars(log))


def root_at(log: SqlLog, moment: Moment) -> str:
    return b64encode(Tree(log.at(moment.log.position).leaves()).root()).decode()


@cache
def _login_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        fix = "Name yourself with --actor or CLEARLEDGER_ACTOR."
        raise Refusal(Code.BAD_VALUE, "There is no login name to act under.", fix) from None
