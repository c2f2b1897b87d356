import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import REPOSITORY

USE_A_KERNEL = """
import numpy as np
from gofdist.core.nonparametric.kaplan_meier import kaplan_meier
assert kaplan_meier(np.ones((2, 1)), np.zeros((2, 1))).ravel().tolist() == [0, 0.5, 1]
print(sum(kaplan_meier.stats.cache_hits.values()))
"""


def test_code_is_cached_when_nothing_but_tmp_is_writable_and_workers_start_together():
    shutil.copytree(REPOSITORY / "gofdist", "gofdist", ignore=shutil.ignore_patterns("__pycache__"))
    # Files where the folders would go: permissions would not stop root.
    for blocked in ("gofdist/core/nonparametric/__pycache__", "home"):
        Path(blocked).touch()
    Path("tmp").mkdir()
    places = {"HOME": "home", "XDG_CACHE_HOME": "home/cache", "TMPDIR": "tmp"}
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {key: str(Path(place).absolute()) for key, place in places.items()}

    def start():
        command = [sys.executable, "-c", USE_A_KERNEL]
        return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)

    assert [worker.wait() for worker in [start(), start(), start()]] == [0, 0, 0]
    assert start().communicate()[0].strip() == "1"
    assert list(Path("tmp").rglob("*.nbc"))


OUTER = """
from gofdist.core.numerics.compiled import compiled
from gofdist.middle import (
    inner,
)

@compiled
def outer(x):
    return inner(x) + 1
"""
INNER = """
from gofdist.core.numerics.compiled import compiled

@compiled
def inner(x):
    return {} * x
"""


@pytest.fixture
def call():
    """Gives outer(1), and whether it came from the cache, in a new process each time."""
    shutil.copytree(REPOSITORY / "gofdist", "gofdist", ignore=shutil.ignore_patterns("__pycache__"))
    Path("gofdist/outer.py").write_text(OUTER)
    Path("gofdist/middle.py").write_text("from gofdist.inner import inner")
    Path("gofdist/inner.py").write_text(INNER.format(10))
    script = "from gofdist.outer import outer; print(outer(1), len(outer.stats.cache_hits))"

    def call(before="pass", **variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": "cache"} | variables
        command = [sys.executable, "-B", "-c", f"{before}; {script}"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        assert not done.stderr
        return tuple(map(int, done.stdout.split()))

    return call


def cached():
    return {path: path.read_bytes() for path in Path("cache").rglob("outer*")}


def test_code_follows_the_modules_that_it_contains_and_no_others(call):
    assert call() == (11, 0)
    Path("gofdist/text.py").write_text("# unrelated")
    assert call() == (11, 1)
    Path("gofdist/inner.py").write_text(INNER.format(20))
    assert call() == (21, 0)
    assert len(cached()) == 1


def test_cached_code_runs_without_the_compiler(call):
    call()
    assert call("import sys; sys.modules['numba.np.linalg'] = None") == (11, 1)


def test_two_processors_share_no_file(call):
    call()
    first = cached()
    assert call(NUMBA_CPU_NAME="generic") == (11, 0)
    assert len(cached()) == 2 and first.items() <= cached().items()


def test_a_full_disk_or_a_damaged_file_costs_only_the_compiling(call):
    assert call("import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))") == (11, 0)
    assert not [path for path in Path("cache").rglob("*") if path.is_file()]
    call()
    [(path, content)] = cached().items()
    path.write_bytes(content[:500])
    assert call() == (11, 0)
    assert len(path.read_bytes()) > 500


UNCOMPILED = """
import json, numpy as np
from gofdist.core.families import FAMILIES, Null
from gofdist.core.families.fitted import Fitted
from gofdist.core.fitting.solvers.model_fit import _solve
from gofdist.core.numerics.uncompiled import without_compiling
from gofdist.core.designs.life_tests.type2 import TypeII
from tests.support import observe
times = np.minimum(np.arange(1.0, 24) ** 0.8 + np.sin(np.arange(23)) / 9, 11.5)
times[19:] = times[19]
batch = observe(TypeII(23, 20), times, np.arange(23) < 20)
ranked = [family for family in FAMILIES.values() if family.ranked]
fits = [without_compiling(lambda: Fitted(batch, Null.of(f)).aic) for f in ranked]
compiled = len(_solve.signatures)
"""


def test_a_small_sample_is_fitted_alike_with_no_compiling():
    script = f"{UNCOMPILED}print(json.dumps([compiled, fits]))"
    environment = os.environ | {"NUMBA_CACHE_DIR": "empty", "PYTHONPATH": str(REPOSITORY)}
    printed = subprocess.check_output([sys.executable, "-c", script], env=environment)
    (compiled, fits), here = json.loads(printed), {}
    exec(UNCOMPILED.replace("without_compiling(lambda: ", "("), here)
    assert compiled == 0 < here["compiled"]
    assert fits == pytest.approx(here["fits"], rel=1e-9, nan_ok=True)
