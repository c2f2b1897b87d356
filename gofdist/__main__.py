"""The command as a program of its own, with settings that a library must not make."""

import atexit
import gc

from gofdist.allocator import keep_freed_memory
from gofdist.runner.clusters.processes import allow_forking


def program() -> None:
    # Imports make a million lasting objects. Python would search them all for garbage several
    # times on the way, and once more as it ends: a second in all.
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)
    keep_freed_memory()
    allow_forking()
    from gofdist.cli import main

    main(prog_name="gofdist")


if __name__ == "__main__":
    program()
