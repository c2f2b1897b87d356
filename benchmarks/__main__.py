"""`python -m benchmarks [PART]...` measures speed and memory. Run it on an idle Linux machine."""

import contextlib
import os
import platform
import sys
import tempfile
from importlib import import_module

PARTS = (
    *("speed", "families", "rivals", "packages", "waits", "regression", "large_files"),
    *("engine", "scale", "queries", "tasks", "buckets", "sharing", "crowd", "outage", "disks"),
)

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"unknown part {unknown.pop()!r}: choose from {', '.join(PARTS)}")
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # the peers get one core too
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in [import_module(f"benchmarks.{name}") for name in sys.argv[1:] or PARTS]:
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            part.main()
