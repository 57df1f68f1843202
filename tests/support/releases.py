"""The ledger of format 1, and a later release: a copy of the source with some edits, run in a process of its own."""

import json
import lzma
import os
import shutil
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

from house import NOW, ROOT

FORMAT_1 = ROOT / "tests/formats/1"
PRELUDE = f"""
import json
from freezegun import freeze_time
from clearledger import Ledger, Refusal
freeze_time("{NOW}").start()
found = {{}}
"""


def format_1_ledger(name="ledger.db"):
    Path(name).write_bytes(lzma.decompress((FORMAT_1 / "ledger.db.xz").read_bytes()))
    return name


class LaterRelease:
    def __init__(self):
        self.folder = Path("later").absolute()
        self.source = self.folder / "clearledger"
        shutil.copytree(ROOT / "package", self.source)
        for layer in ("domain", "projections", "commands", "adapters", "examples"):
            shutil.copytree(ROOT / layer, self.source / layer)

    def append(self, file, text):
        with (self.source / file).open("a", encoding="utf-8") as opened:
            opened.write("\n" + dedent(text))

    def replace(self, file, old, new):
        text = (self.source / file).read_text(encoding="utf-8")
        assert text.count(old) == 1
        (self.source / file).write_text(text.replace(old, new), encoding="utf-8")

    def run(self, script):
        """Gives what the script put in `found`, with amounts as text."""
        program = PRELUDE + dedent(script) + "\nprint(json.dumps(found, default=str))"
        environment = {**os.environ, "PYTHONPATH": str(self.folder)}
        done = subprocess.run([sys.executable, "-c", program], env=environment, stdout=subprocess.PIPE, check=True)
        return json.loads(done.stdout)
