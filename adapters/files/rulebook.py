"""The shipped rulebook, or a user's own."""

from importlib.resources import files
from pathlib import Path

from clearledger.adapters.files.reader import LocalFiles
from clearledger.adapters.files.toml import parse_toml
from clearledger.domain.rule import Rule
from clearledger.domain.rules.rulebook import parse_rulebook


def shipped_rulebook() -> str:
    return (files("clearledger.domain.rules") / "rulebook.toml").read_text(encoding="utf-8")


def read_rulebook(path: Path | None) -> list[Rule]:
    if path:
        document, _ = LocalFiles().document(str(path))
        return parse_rulebook(document, path.name)
    return parse_rulebook(parse_toml(shipped_rulebook()), "The shipped rulebook")
