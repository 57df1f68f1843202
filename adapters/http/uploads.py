"""Where a request's files are kept while it lasts."""

import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from starlette.datastructures import UploadFile

from clearledger.domain.refusal import Refusal


def _safe_name(given: str, taken: list[str]) -> str:
    """Keeps only the last part of a caller's file name, and only harmless characters. A repeat gets a number."""
    last_part = re.split(r"[/\\]", given)[-1]
    harmless = re.sub(r"[^\w .()+-]", "_", last_part)
    name = harmless[-60:].strip(". ") or "upload"
    if name.casefold() in map(str.casefold, taken):
        return f"{len(taken) + 1}-{name}"
    return name


@contextmanager
def held(files: Sequence[UploadFile | tuple[str, str]]) -> Iterator[tuple[Path, list[str]]]:
    """Writes uploads, or pairs of a name and a text, to a private temporary folder. Yields it and their names."""
    with TemporaryDirectory(prefix="clearledger-") as place:
        folder = Path(place)
        names: list[str] = []
        for file in files:
            if isinstance(file, tuple):
                given, text = file
                name = _safe_name(given, names)
                (folder / name).write_bytes(text.encode(errors="replace"))
            else:
                name = _safe_name(file.filename or "", names)
                with (folder / name).open("wb") as copy:
                    shutil.copyfileobj(file.file, copy)
            names.append(name)
        try:
            yield folder, names
        except Refusal as refusal:
            raise Refusal(refusal.code, refusal.cause.replace(f"{folder}/", ""), refusal.fix, refusal.details) from None
