"""The line that says what a slow command is doing."""

import io
import sys
import threading

import numba
import pytest

from gofdist.cli import stage_line
from gofdist.cli.group import tell
from gofdist.core.numerics.compile_stage import COMPILING, report_compiling
from gofdist.stages import Stage, listening, stage, unheard
from tests.support import cli


class Screen(io.StringIO):
    def __init__(self, terminal):
        super().__init__()
        self.isatty, self.written = lambda: terminal, threading.Event()

    def write(self, text):
        self.written.set() if text else None
        return super().write(text)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.delenv("GOFDIST_PROGRESS")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(stage_line, "QUIET_SECONDS", 0)


def shown(monkeypatch, terminal, then=lambda: None):
    monkeypatch.setattr(sys, "stderr", screen := Screen(terminal))
    with stage_line.showing_stages(), stage("testing \x1b[31m"), stage("simulating") as report:
        report(0.4)
        screen.written.clear()
        assert screen.written.wait(60)
        then()
    return screen.getvalue()


def test_a_log_gets_plain_lines(impatient, monkeypatch):
    monkeypatch.setattr(stage_line, "LINE_SECONDS", 0.01)
    text = shown(monkeypatch, terminal=False)
    assert " s  testing ?[31m: simulating, 40%\n" in text
    assert "\x1b" not in text


def test_on_a_terminal_the_line_makes_way_and_leaves_nothing(impatient, monkeypatch):
    text = shown(monkeypatch, terminal=True, then=lambda: tell("Warning: mind."))
    assert "simulating, 40%\r\x1b[KWarning: mind.\n" in text
    assert text.endswith(("\r\x1b[K", "mind.\n"))


def test_stdout_is_the_same_with_and_without_it(impatient, monkeypatch):
    watched = cli("test", "insulating-fluid")
    monkeypatch.setenv("GOFDIST_PROGRESS", "0")
    silent = cli("test", "insulating-fluid")
    assert (watched.stdout, silent.stderr) == (silent.stdout, "")


def test_work_with_a_bar_of_its_own_hides_the_line():
    heard = []
    with listening(heard.append), stage("outer"), unheard(), stage("inner"):
        pass
    assert heard == [(Stage("outer"),), (), (Stage("outer"),), ()]


def test_compiling_is_one_stage_however_many_kernels_it_takes():
    inner = numba.njit(lambda x: x + 1)
    outer, heard = numba.njit(lambda x: 2 * inner(x)), []
    report_compiling()
    with listening(heard.append):
        assert outer(1) == outer(1) == 4
    assert heard == [(Stage(COMPILING),), ()]
