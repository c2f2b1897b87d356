"""The workers of a command are copies of one process."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from tests.runner.harness import family, running, until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks its workers")


@pytest.fixture
def temporary():
    """A socket's path is limited to about a hundred letters, which a test's own folder is near."""
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def start(study, temporary):
    """The installed command, which unlike `python -m` does not import from the current folder."""
    Path("cluster.toml").write_text("workers = 2")
    command = [Path(sys.executable).with_name("gofdist"), "run", *study.arguments]
    return subprocess.Popen(
        list(map(str, [*command, "--cluster", "cluster.toml"])),
        env=os.environ | {"TMPDIR": str(temporary)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def test_workers_ignore_the_current_folder_and_leave_nothing_behind(study, temporary):
    Path("statistics.py").write_text("open('imported', 'w')")
    with running(start(study, temporary)) as process:
        parent = psutil.Process(study.held()).parent()
        assert "forkserver" in " ".join(parent.cmdline())
        study.open()
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    study.assert_undisturbed()
    assert not Path("imported").exists()
    assert not list(temporary.glob("gofdist*"))


def test_a_temporary_folder_with_no_room_for_a_socket_does_no_harm(study, temporary):
    (long := temporary / ("t" * 120)).mkdir()
    study.open()
    with running(start(study, long)) as process:
        _, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    study.assert_undisturbed()


def test_no_process_outlives_a_command_that_is_killed(study, temporary):
    with running(start(study, temporary)) as process:
        study.held()
        started = family(process.pid)[1:]
        assert len(started) >= 3
        process.kill()
        until(lambda: not any(map(alive, started)), seconds=20)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
