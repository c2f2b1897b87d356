"""Importing this does all that a new worker would do before its first kernel."""

import gc

gc.disable()
try:
    from gofdist.core.numerics.code_cache import start_runtime
    from gofdist.runner.jobs import on_worker  # noqa: F401

    start_runtime()
finally:
    gc.freeze()  # a search for garbage would make each copy of this process copy its memory
    gc.enable()
