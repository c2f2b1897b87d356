"""PBS, SGE and LSF, with stand-ins that answer as their commands do."""

from pathlib import Path

import pytest

from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.starting import cluster_client
from tests.runner.harness import stand_in
from tests.support import cli, write_spec

pytestmark = pytest.mark.filterwarnings("ignore:only batch jobs on this machine")


@pytest.mark.parametrize(("kind", "program"), [("lsf", "bsub"), ("pbs", "qsub"), ("sge", "qsub")])
@pytest.mark.parametrize("stream", [1, 2])
def test_a_refusal_keeps_its_message(kind, program, stream, monkeypatch):
    monkeypatch.setenv("PATH", stand_in(program, f"echo 'No such queue.' >&{stream}; exit 255"))
    Path("cluster.toml").write_text(f'kind = "{kind}"\nworkers = 1')
    refusal = cli("run", write_spec(), "--cluster", "cluster.toml", code=2).stderr
    assert f"{kind} refused a job of workers: No such queue." in refusal


@pytest.mark.parametrize(
    ("kind", "submit", "reply", "cancel", "gone", "cancelled"),
    [
        ("lsf", "bsub", "Job <71> is submitted to queue <a2>.", "bkill", "No matching job", "71"),
        ("pbs", "qsub", "71.head2", "qdel", "qdel: Unknown Job Id 71.head2", "71"),
        ("sge", "qsub", "Your job 71 has been submitted", "qdel", "job 71 does not exist", "71"),
        (
            "slurm",
            "sbatch",
            "Submitted batch job 71 on cluster b",
            "scancel",
            "Invalid job id",
            "--clusters=b 71",
        ),
    ],
)
def test_a_job_is_cancelled_by_its_id_and_may_have_ended_already(
    kind, submit, reply, cancel, gone, cancelled, monkeypatch
):
    stand_in(submit, f"cat \"$@\" >script; echo 'You have 500 hours left.'; echo '{reply}'")
    monkeypatch.setenv("PATH", stand_in(cancel, f"echo \"$@\" >>cancelled; echo '{gone}'; exit 1"))
    with cluster_client(ClusterFile.of({"kind": kind, "workers": 1})) as client:
        assert client.scheduler.address in Path("script").read_text()
    assert Path("cancelled").read_text() == f"{cancelled}\n"
