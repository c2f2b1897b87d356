import uuid

import pytest

from gofdist.runner.clusters.cluster_file import ClusterFile
from gofdist.runner.clusters.starting import cluster_client
from tests.runner.harness import GatedStudy


@pytest.fixture
def study(tmp_path):
    gated = GatedStudy(tmp_path)
    yield gated
    gated.open()


@pytest.fixture(scope="module")
def s3(tmp_path_factory):
    from tests.runner.s3 import served

    with served(tmp_path_factory.mktemp("aws")) as server:
        yield server


@pytest.fixture
def url(s3):
    yield f"s3://studies/{uuid.uuid4().hex}/study.zarr"
    s3.fault = None


@pytest.fixture(scope="module")
def client():
    """Two worker processes. The scheduler is in this one, so a test can shorten its waits."""
    with cluster_client(ClusterFile.of({"workers": 2})) as client:
        yield client
