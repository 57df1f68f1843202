"""Writing a folder of files whole, or not at all."""

import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from uuid import uuid4

from clearledger.adapters.output.saving import replacing
from clearledger.adapters.store.syncing import sync_folder, sync_tree
from clearledger.domain.refusal import Code, Refusal


def require_new_folder(folder: Path) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise Refusal(Code.CANNOT_WRITE, f"{folder} exists, and is not an empty folder.", "Name a new folder.")


@contextmanager
def new_folder(folder: Path) -> Iterator[Path]:
    """Yields a temporary folder, which takes this one's name if the block succeeds."""
    require_new_folder(folder)
    draft = folder.absolute().with_name(f".{uuid4().hex}.tmp")
    try:
        draft.mkdir()
        yield draft
        sync_tree(draft)
        if folder.exists():
            shutil.copymode(folder, draft)
            # Windows cannot rename a folder over another, even an empty one.
            folder.rmdir()
        draft.replace(folder)
        sync_folder(draft.parent)
    except OSError as error:
        raise _unwritable(folder, error) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def write_into(folder: Path, files: Mapping[str, bytes]) -> None:
    """The folder may hold other files. None of these takes its name until all of them are written."""
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise _unwritable(folder, error) from None
    with ExitStack() as stack:
        for name, data in files.items():
            stack.enter_context(replacing(folder / name)).write(data)


def _unwritable(folder: Path, error: OSError) -> Refusal:
    cause = f"{folder} cannot be written: {error.strerror or error}."
    return Refusal(Code.CANNOT_WRITE, cause, "Check the free space, or name another folder.")
