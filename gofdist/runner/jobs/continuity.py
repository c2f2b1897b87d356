"""Whether this installation would give a store the values that it already holds."""

import warnings

import numpy as np

from gofdist.errors import GofdistWarning, InputError
from gofdist.store import Store
from gofdist.store.store import installed_versions
from gofdist.study.simulation import Simulator

_DECIDING = ("gofdist", "numpy", "scipy")
_CELLS = 24
_REPLICATIONS = 8
_AGREEING = 0.75
"""Another stream changes nearly every value. A corrected fault changes a few."""


def check_continuity(store: Store) -> None:
    """After an upgrade, recomputes a few stored values: NumPy does not promise its streams."""
    now = installed_versions()
    changed = [name for name in _DECIDING if store.versions.get(name) != now[name]]
    if not changed:
        return
    made_by = ", ".join(f"{name} {store.versions.get(name)}" for name in changed)
    if store.summary:
        warnings.warn(
            f"{store.location} was made with {made_by}, and summaries cannot be compared with "
            "fresh values: the result may differ from a fresh run's.",
            GofdistWarning,
            stacklevel=2,
        )
        return
    ledger, simulator = store.ledger(), Simulator.of(store.design)
    # Nested p-values that are added later may come from other resamples.
    cells = [cell for cell in store.design.cells() if ledger.begun(cell) and not cell.nested]
    for cell in cells[:: max(1, len(cells) // _CELLS)]:
        for column in store.design.columns_of(cell):
            series = store.series(ledger, cell, column)
            if not series.filled[0] or series.fault(0):
                continue
            stored = series.read_values(0)[:_REPLICATIONS]
            fresh = simulator.simulate(cell, [column], 0, len(stored))[0]
            # Processors may differ in the last digit.
            if np.isclose(fresh, stored, rtol=1e-4, atol=1e-6, equal_nan=True).mean() < _AGREEING:
                raise InputError(
                    f"{store.location} was made with {made_by}, whose values differ from this "
                    "installation's. It can still be queried; to compute more, install those "
                    "versions, or choose another store with --store."
                )
