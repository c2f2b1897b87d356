"""The manual's commands run, its links lead somewhere, and every command has an example."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from gofdist.cli import main
from tests.support import REPOSITORY, cli

PAGES = [*sorted(REPOSITORY.glob("*.md")), *sorted(REPOSITORY.glob("docs/**/*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def steps(page):
    return [
        block
        for block in BLOCK.findall(page.read_text())
        if block[1] or block[0] in ("sh", "python")
    ]


def run_shell(code):
    """Plain gofdist commands run in this process, which saves their start-up."""
    if all(re.match(r"gofdist [^|<>&$\\]*$", line) for line in code.strip().splitlines()):
        for line in code.strip().splitlines():
            cli(*shlex.split(line, comments=True)[1:])
        return
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["bash", "-e", "-o", "pipefail", "-c", code], env=os.environ | {"PATH": path}, check=True
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if steps(page)], ids=lambda page: page.name
)
def test_the_commands_on_a_page_run(page):
    names = {}
    for language, title, code in steps(page):
        if title:
            Path(title).write_text(code)
        elif language == "sh":
            run_shell(code)
        else:
            exec(code, names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = BLOCK.sub("", page.read_text())
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)", text):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("command", main.commands)
def test_help_has_an_example(command):
    assert re.search(rf"Example:\n(.*\n)*.*gofdist {command}", cli(command, "--help").stdout)


def test_help_imports_nothing_heavy():
    code = "import sys, gofdist.cli; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True
    ).stdout.split()
    assert "click" in loaded
    assert not {"numpy", "pydantic", "dask", "rich", "matplotlib"} & set(loaded)


def test_the_readme_lists_every_page_under_its_part():
    table = (REPOSITORY / "README.md").read_text().split("## Manual")[1]
    listed, part = set(), None
    for heading, target in re.findall(r"(?m)^\| (?:\*\*(\w+)\*\* )?\| \[.*?\]\((.*?)\)", table):
        part = heading.lower() or part
        assert Path(target).parent.name == part
        listed.add(REPOSITORY / target)
    assert listed == set(REPOSITORY.glob("docs/**/*.md"))
