import pytest

from tests.runner.harness import GatedStudy


@pytest.fixture(autouse=True)
def _own_history(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state")))


@pytest.fixture
def study(tmp_path):
    gated = GatedStudy(tmp_path)
    yield gated
    gated.open()
