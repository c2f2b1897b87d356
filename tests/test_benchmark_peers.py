"""A speed-up means something only if the peer does the same work."""

import pytest
from scipy import stats

from benchmarks.speed import CASES
from tests.support import simulate


@pytest.mark.parametrize(
    ("case", "peer"), [(case, peer) for case in CASES for peer in case.peers], ids=lambda x: x.name
)
def test_a_peer_simulates_the_same_law(case, peer):
    results = simulate("store", **{"observed": None, "alternatives": []} | case.spec)
    ours = results.values().values.reshape(len(case.spec["statistics"]), -1)
    theirs = peer.simulate(min(peer.count // 3, 2000)).reshape(len(ours), -1)
    assert stats.ks_2samp(ours, theirs, axis=1, method="asymp").pvalue.min() > 1e-3
