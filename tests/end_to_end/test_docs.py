"""The commands in the docs and in the help really run, on the demo's files."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import click
import pytest
from house import ROOT, cli

from clearledger.adapters.cli.main import WORDS, program

PAGES = [ROOT / "README.md", ROOT / "examples/README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def demo(built):
    shutil.copytree(built, "clearledger-demo")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def run(line, monkeypatch):
    first, *words = shlex.split(line, comments=True)
    if first == "export":
        return monkeypatch.setenv(*words[0].split("="))
    assert first == "clearledger"
    # Everything is done but the waiting for callers, and the browser.
    monkeypatch.setattr("uvicorn.Server.run", lambda *_: None)
    monkeypatch.setattr("webbrowser.open", lambda _: None)
    words += ["--port", "0"] * ("serve" in words)
    patterns = [word for word in words if "*" in word and " " not in word]
    expanded = [str(path) for word in words for path in (sorted(Path().glob(word)) if word in patterns else [word])]
    result = cli(shlex.join(expanded))
    assert result.exit_code == 0, f"{line}\n{result.output}"
    assert "Nothing to show" not in result.stdout, line
    return None


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "(?:sh|python)")], ids=lambda page: page.name)
def test_the_examples_on_a_page_run(demo, monkeypatch, page):
    # A block that follows a file's name is that file.
    for name, text in re.findall(
        r"`(\w+\.(?:csv|toml))`[^`]*:\n\n```(?:csv|toml)\n([^`]*)```", page.read_text("utf-8")
    ):
        Path(name).write_text(text, encoding="utf-8")
    for line in "".join(blocks(page, "sh")).splitlines():
        run(line, monkeypatch)
    for block in blocks(page, "python"):
        exec(block, {})


def help_examples(word):
    command = program.get_command(click.Context(program), word)
    commands = command.commands.values() if isinstance(command, click.Group) else [command]
    return [line.strip() for each in commands for line in each.epilog.splitlines() if "clearledger " in line]


@pytest.mark.parametrize("word", WORDS)
def test_the_examples_in_the_help_run(demo, monkeypatch, word):
    monkeypatch.setenv("CLEARLEDGER_LEDGER", "clearledger-demo/ledger.db")
    assert help_examples(word)
    for line in help_examples(word):
        run(line, monkeypatch)


def test_the_generated_pages_are_current():
    script = runpy.run_path(str(ROOT / "scripts/reference"))
    for name in script["PAGES"]:
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == script["page"](name), "Run scripts/reference"
    index = (ROOT / "projections/subject_index.py").read_text(encoding="utf-8")
    assert index == script["subject_index"](), "Run scripts/reference"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        text = (page.parent / file if file else page).read_text(encoding="utf-8", errors="replace")
        headings = [
            re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in re.findall(r"(?m)^#+ (.*)", text)
        ]
        assert not anchor or anchor in headings, (file, anchor)
