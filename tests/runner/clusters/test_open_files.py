"""The limit on open files."""

import resource
from functools import partial
from pathlib import Path

import psutil

from tests.runner import harness
from tests.runner.harness import running
from tests.support import cli_process, write_spec


def run_under(soft, hard, *arguments):
    limit = partial(resource.setrlimit, resource.RLIMIT_NOFILE, (soft, hard))
    with running(cli_process(*arguments, preexec_fn=limit)) as process:
        return process.communicate(timeout=120)[1], process.returncode


def test_a_soft_limit_that_is_too_low_is_raised():
    errors, code = run_under(48, 1024, "run", write_spec(), "--workers", 16)
    assert code == 0 and "Traceback" not in errors, errors


def test_a_hard_limit_that_is_too_low_is_named_before_anything_starts():
    Path("cluster.toml").write_text("workers = 100")
    for command in (["run", write_spec(), "--workers", 100], ["cluster", "cluster.toml"]):
        errors, code = run_under(256, 256, *command)
        assert code == 2 and "limited to 256, which is enough for 8." in errors, errors
        assert "ulimit -Hn" in errors and "port" not in errors
    assert not Path("small.zarr").exists()


def test_a_scheduler_that_any_number_may_join_takes_all_the_files_that_it_can(tmp_path):
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (256, limits[1]))
    try:
        with harness.cluster(tmp_path, workers=0) as process:
            soft, _ = psutil.Process(process.pid).rlimit(psutil.RLIMIT_NOFILE)
    finally:
        resource.setrlimit(resource.RLIMIT_NOFILE, limits)
    assert soft == min(limits[1], 65_536)
