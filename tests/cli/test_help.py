import importlib
import pkgutil
import re

import click
import pytest
from click.testing import CliRunner

import gofdist.cli
from gofdist.cli import main

WIDTH = 78  # what Click uses of an 80-column terminal


def help_text(width):
    return CliRunner().invoke(main, ["--help"], terminal_width=width).stdout


def summary(command):
    return " ".join(command.help.split("\n\n")[0].split())


def test_every_command_in_the_package_is_under_one_heading():
    written = {
        value.name
        for module in pkgutil.iter_modules(gofdist.cli.__path__, "gofdist.cli.")
        for value in vars(importlib.import_module(module.name)).values()
        if isinstance(value, click.Command)
    }
    listing = help_text(WIDTH).split("\n\nYour own data:\n")[1]
    assert sorted(re.findall(r"^  (\S+)", listing, re.MULTILINE)) == sorted(written)
    headings = re.findall(r"^(\S.*):$", listing, re.MULTILINE)
    assert headings[:4] == ["Studies", "Results", "Clusters", "Theory"]


@pytest.mark.parametrize("name", main.commands)
def test_a_summary_is_whole_on_one_line_of_80_columns(name):
    line = rf"^  {name} +{re.escape(summary(main.commands[name]))}$"
    assert re.search(line, help_text(WIDTH), re.MULTILINE)


def test_a_narrow_terminal_cuts_no_summary():
    letters = "".join(help_text(50).split())
    assert all(summary(command).replace(" ", "") in letters for command in main.commands.values())
