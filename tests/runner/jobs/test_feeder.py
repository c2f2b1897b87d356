from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.starting import cluster_client
from gofdist.runner.jobs.feeder import feed
from gofdist.runner.jobs.tasks import divide
from gofdist.runner.jobs.tracker import Tracker
from gofdist.store import Store
from gofdist.study.validation import load_design
from tests.runner.harness import until
from tests.support import SMALL_SPEC


def test_a_task_counts_as_done_if_its_worker_dies_before_the_feeder_looks():
    store = Store.prepare("store", load_design(SMALL_SPEC))
    tasks = list(divide(store, store.ledger().missing(), 1e-9))
    with cluster_client(ClusterFile.of({"workers": 1}), processes=False) as client:

        def all_are(status):
            return [state.status for state in client.futures.values()] == [status] * len(tasks)

        class Late(Tracker):
            def count(self, finished=None, rest=None):
                if finished is None and client.nthreads():
                    until(lambda: all_are("finished"))
                    client.cluster.scale(0)
                    until(lambda: all_are("lost"))
                super().count(finished, rest)

        tracker = Late(store.ledger().wanted, 1.0)
        feed(client, iter(tasks), tracker, may_grow=False)
    assert store.ledger().progress() == (tracker.progress().replications, 40_000)
