"""Has LibreOffice work out a workbook's formulas."""

import shutil
import subprocess
from pathlib import Path

from databases import require
from openpyxl import load_workbook


def converted(*files, to):
    """One run converts them all, since starting it takes seconds."""
    require(shutil.which("soffice"), "LibreOffice")
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", to, "--outdir", "out", *files], check=True)
    return [Path("out", f"{Path(file).stem}.{to}") for file in files]


def recalculated(*files):
    """The rows of each workbook's first sheet."""
    sheets = []
    for file in converted(*files, to="xlsx"):
        head, *rows = load_workbook(file, data_only=True).worksheets[0].values
        sheets.append([dict(zip(head, row, strict=True)) for row in rows])
    return sheets
