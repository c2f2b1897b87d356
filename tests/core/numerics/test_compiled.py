import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.support import REPOSITORY

USE_A_KERNEL = """
import numpy as np
from gofdist.core.batch import kaplan_meier
assert kaplan_meier(np.ones((2, 1))).ravel().tolist() == [0, 0.5, 1]
print(sum(kaplan_meier.stats.cache_hits.values()))
"""


def test_code_is_cached_when_nothing_but_tmp_is_writable_and_workers_start_together():
    shutil.copytree(REPOSITORY / "gofdist", "gofdist", ignore=shutil.ignore_patterns("__pycache__"))
    # Files where the folders would go: permissions would not stop root.
    for blocked in ("gofdist/core/__pycache__", "home"):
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
