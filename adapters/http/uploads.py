"""Where a request's files are kept while it lasts."""

import re
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from starlette.datastructures import UploadFile

from clearledger.domain.refusal import Refusal


@contextmanager
def held(files: Sequence[UploadFile | tuple[str, str]]) -> Iterator[tuple[Path, list[str]]]:
    """Uploads, or named texts, in a private folder for the length of one request."""
    with TemporaryDirectory(prefix="clearledger-") as place:
        folder = Path(place)
        names: list[str] = []
        for file in files:
            given = file[0] if isinstance(file, tuple) else file.filename or ""
            # Only its last part, and only harmless characters: the name is recorded, but never followed.
            name = re.sub(r"[^\w .()+-]", "_", re.split(r"[/\\]", given)[-1])[-60:].strip(". ") or "upload"
            names.append(name := f"{len(names) + 1}-{name}" if name.casefold() in map(str.casefold, names) else name)
            with (folder / name).open("wb") as copy:
                if isinstance(file, tuple):
                    copy.write(file[1].encode(errors="replace"))
                else:
                    shutil.copyfileobj(file.file, copy)
        try:
            yield folder, names
        except Refusal as refusal:
            raise Refusal(refusal.code, refusal.cause.replace(f"{folder}/", ""), refusal.fix, refusal.details) from None
