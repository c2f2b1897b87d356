from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.starting import cluster_client
from gofdist.runner.jobs.feeder import Feeder
from gofdist.runner.jobs.tasks import Backlog
from gofdist.runner.jobs.tracker import Tracker
from gofdist.store import Store
from gofdist.study.validation import load_design
from tests.runner.harness import until
from tests.support import SMALL_SPEC


def test_a_task_counts_as_done_if_its_worker_dies_before_the_feeder_looks():
    store = Store.prepare("store", load_design(SMALL_SPEC | {"n": [10], "observed": [0.8]}))
    backlog = Backlog(store, store.ledger().missing(), task_seconds=1e-9)
    with cluster_client(ClusterFile.of({"workers": 1}), processes=False) as client:

        def all_are(status):
            return [state.status for state in client.futures.values()] == [status] * 2

        class Late(Tracker):
            def count(self, finished=None, rest=None):
                if finished is None and client.nthreads():
                    until(lambda: all_are("finished"))
                    client.cluster.scale(0)
                    until(lambda: all_are("lost"))
                super().count(finished, rest)

        tracker = Late(store.ledger().wanted, 1.0)
        with Feeder(client, tracker, may_grow=False) as feeder:
            feeder.feed(backlog)
    assert store.ledger().progress() == (tracker.progress().replications, 10_000)
