"""A folder of Parquet files that make one table, as `export --parquet` and Spark write them."""

from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from clearledger.adapters.files import limits
from clearledger.adapters.files.archives import is_clutter
from clearledger.domain.refusal import Code, Refusal

_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_EXPORTED = ("views/members.parquet", "views/accounts.parquet", "daily", "stress", "snapshots")


def parquet_files(path: Path) -> list[Path]:
    """Returns the files of a folder in the order of their names, or the path itself if it is a file."""
    if not path.is_dir():
        return [path]
    if (path / "about.json").is_file() and (path / "views").is_dir():
        tables = " ".join(str(path / name) for name in _EXPORTED if (path / name).exists())
        cause = f"{path} is a whole export, which holds several kinds of file."
        raise Refusal(Code.BAD_FILE, cause, f"Name those that you want, as in `clearledger import {tables}`.")
    files = []
    for number, file in enumerate(path.rglob("*")):
        if number > limits.MOST_PARTS:
            raise limits.too_large(str(path), f"holds over {limits.MOST_PARTS:,} files")
        inner = PurePosixPath(file.relative_to(path).as_posix())
        if file.is_dir() or is_clutter(inner):
            continue
        if not _is_parquet(file):
            cause = f"{path} is a folder, and {inner} in it is not a Parquet file."
            raise Refusal(Code.BAD_FILE, cause, "Name the files themselves, or a folder that holds only Parquet.")
        files.append(file)
    if not files:
        raise Refusal(Code.BAD_FILE, f"{path} is a folder with no file in it.", "Check that it is the right folder.")
    return sorted(files)


def _is_parquet(file: Path) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as opened:
        return opened.read(4) == b"PAR1"


def partition_of(file: Path) -> dict[str, str | None]:
    """Returns the columns that the folders just above a file give it, as `date=2026-01-15` does."""
    values: dict[str, str | None] = {}
    for folder in file.absolute().parents:
        name, equals, value = folder.name.partition("=")
        if not name or not equals:
            break
        values.setdefault(unquote(name), None if value == _NO_VALUE else unquote(value))
    return values
