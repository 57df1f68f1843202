"""Checkpoints that are kept elsewhere, with their time stamps."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from clearledger.adapters.audit.findings import Finding
from clearledger.adapters.audit.keys import note_in
from clearledger.domain.audit.notes import origin_of
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import clock_text
from clearledger.domain.values.wording import count, listing

STAMP = ".tsr"
# For two clocks that differ, and for a command that was still running when the checkpoint was made.
ALLOWANCE = timedelta(minutes=5)


def stamp_path(checkpoint: Path) -> Path:
    return checkpoint.with_name(checkpoint.name + STAMP)


@dataclass
class Checkpoints:
    texts: dict[str, str] = field(default_factory=dict)
    """Each checkpoint, by the name of its file."""
    stamped: dict[str, datetime] = field(default_factory=dict)
    """The time of each stamp that holds."""
    findings: list[Finding] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @classmethod
    def read(cls, paths: Iterable[Path], root: Path | None) -> "Checkpoints":
        found = cls({os.fspath(file): note_in(file) for path in paths for file in _files_in(path)})
        has_stamp = [name for name in found.texts if stamp_path(Path(name)).is_file()]
        if root:
            found._check_stamps(has_stamp, root)
        elif has_stamp:
            found.notes.append("Time stamps were not checked. Give the authority's certificate with --timestamp-root.")
        return found

    def _check_stamps(self, names: list[str], root: Path) -> None:
        from clearledger.adapters.audit.timestamps import roots_in, small_file, stamped_time

        roots = roots_in(root)
        for name in names:
            try:
                self.stamped[name] = stamped_time(small_file(stamp_path(Path(name))), self.texts[name], roots)
            except ValueError as error:
                self.findings.append(Finding(None, "timestamp", f"{name}{STAMP} cannot be trusted: {error}."))
        without = [name for name in self.texts if name not in names]
        if not names:
            self.findings.append(Finding(None, "timestamp", f"No checkpoint has a stamp beside it, as FILE{STAMP}."))
        elif without:
            self.notes.append(f"There is no time stamp for {listing(without, most=10)}.")

    def late_events(self, sizes: Mapping[str, int], recorded: Mapping[int, datetime]) -> Iterator[Finding]:
        """Given the size of each checkpoint that holds, and when each event says that it was recorded."""
        waiting = sorted((sizes[name], time, name) for name, time in self.stamped.items() if name in sizes)
        latest: tuple[datetime, str] | None = None
        late: dict[str, list[int]] = {}
        for position, time in recorded.items():
            while waiting and waiting[0][0] < position:
                stamp = waiting.pop(0)[1:]
                latest = max(latest or stamp, stamp)
            if latest and time < latest[0] - ALLOWANCE:
                late.setdefault(latest[1], []).append(position)
        for name, (first, *others) in late.items():
            also = f" The same is true of {count(len(others), 'later event')}, up to {others[-1]}." if others else ""
            claim = f"It claims to have been recorded at {clock_text(recorded[first])}"
            proof = f"{name}, stamped at {clock_text(self.stamped[name])}, does not hold it"
            yield Finding(first, "timestamp", f"{claim}, but {proof}.{also}")


def _files_in(path: Path) -> list[Path]:
    """A folder may hold other files too. One that is named or stamped as a checkpoint is never passed over."""
    if not path.is_dir():
        return [path]
    files = [file for file in sorted(path.iterdir()) if file.is_file() and file.suffix != STAMP]
    orphans = [file for file in path.glob(f"*{STAMP}") if file.with_suffix("") not in files]
    if orphans:
        cause = f"{orphans[0]} is a time stamp, and its checkpoint is not beside it."
        raise Refusal(Code.BAD_KEY, cause, "Put the checkpoint back, or move the stamp out of the folder.")
    found = [file for file in files if _is_a_checkpoint(file)]
    if not found:
        raise Refusal(Code.BAD_KEY, f"{path} holds no checkpoint.", "Name the folder that they were written to.")
    return found


def _is_a_checkpoint(file: Path) -> bool:
    return file.suffix == ".checkpoint" or stamp_path(file).is_file() or note_in(file).startswith(origin_of(""))
