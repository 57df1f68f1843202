"""Zip files: telling a workbook from other documents and from an archive, and finding the data in an archive."""

import lzma
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile, ZipInfo

from clearledger.adapters.files import limits
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count, listing, quoted

ZIP_ERRORS = (BadZipFile, EOFError, zlib.error, lzma.LZMAError, UnicodeError)
_SAVE_AS = "Save it as .xlsx, or as CSV."
_GIVE_A_TABLE = "Give a CSV file, a workbook or a Parquet file."
# A part that only one kind of document has, with what that kind is and what to do.
_OTHER_DOCUMENTS = {
    "xl/workbook.bin": ("a binary .xlsb workbook", _SAVE_AS),
    "word/document.xml": ("a Word document", _GIVE_A_TABLE),
    "ppt/presentation.xml": ("a PowerPoint presentation", _GIVE_A_TABLE),
    "index/document.iwa": ("an Apple Numbers or Pages document", "Export it as .xlsx, or as CSV."),
    "meta-inf/manifest.xml": ("an OpenDocument file, such as .ods", _SAVE_AS),
    "content.xml": ("an OpenDocument file, such as .ods", _SAVE_AS),
    "events.jsonl": ("a ledger's archive or an evidence pack", "Use `clearledger restore` or `clearledger verify`."),
}
_WORKBOOK_PARTS = ("[content_types].xml", "xl/workbook.xml")
_ENCRYPTED = 1


@contextmanager
def opened_zip(path: Path) -> Iterator[ZipFile]:
    """Opens a workbook or an archive, and refuses damage that is met while it is read."""
    try:
        with ZipFile(path) as archive:
            if len(archive.infolist()) > limits.MOST_PARTS:
                raise limits.too_large(path.name, f"holds over {limits.MOST_PARTS:,} files")
            if any(member.flag_bits & _ENCRYPTED for member in archive.infolist()):
                raise Refusal(Code.BAD_FILE, f"{path.name} has a password.", "Unzip it, and import what it holds.")
            yield archive
    except NotImplementedError:
        cause = f"{path.name} is packed by a method that cannot be read here, such as Deflate64."
        raise Refusal(Code.BAD_FILE, cause, "Unzip it, and import what it holds.") from None
    except ZIP_ERRORS:
        cause = f"{path.name} cannot be opened as a workbook or a zip file: it is damaged or cut short."
        raise Refusal(Code.BAD_FILE, cause, "Fetch it again, or save it again.") from None


def is_workbook(archive: ZipFile, file: str) -> bool:
    """Returns False for an archive of files. Refuses any other document, and says what it is."""
    names = {name.replace("\\", "/").lower() for name in archive.namelist()}
    for part, (what, fix) in _OTHER_DOCUMENTS.items():
        if part in names:
            raise Refusal(Code.BAD_FILE, f"{file} is {what}, which cannot be imported.", fix)
    return not names.isdisjoint(_WORKBOOK_PARTS)


def member_path(member: ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def is_clutter(path: PurePosixPath) -> bool:
    """Recognises what macOS, Windows and Spark leave beside the data."""
    if path.name.lower() in ("thumbs.db", "desktop.ini"):
        return True
    if path.name.startswith(("_SUCCESS", "_metadata", "_common_metadata", "_committed_", "_started_")):
        return True
    return any(part.startswith(".") or part in ("__MACOSX", "_temporary") for part in path.parts if part != "..")


def data_members(archive: ZipFile, file: str) -> list[ZipInfo]:
    """Returns the one file in an archive, or the Parquet files of one zipped folder."""
    members = [each for each in archive.infolist() if not each.filename.endswith(("/", "\\"))]
    members = [each for each in members if member_path(each).name and not is_clutter(member_path(each))]
    if not members:
        raise Refusal(Code.BAD_FILE, f"{file} is a zip file with no file in it.", "Check that it is the right file.")
    if len(members) > 1 and any(member_path(each).suffix != ".parquet" for each in members):
        names = listing([quoted(each.filename) for each in members], most=5)
        cause = f"{file} holds {count(len(members), 'file')}: {names}."
        raise Refusal(Code.BAD_FILE, cause, "Unzip it, and name the files in one `import`. Or zip each on its own.")
    return members
