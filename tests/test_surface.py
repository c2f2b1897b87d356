from pathlib import Path

import pytest

from tests.surface import surface

pytestmark = pytest.mark.filterwarnings(
    "ignore:at alpha = .* fewer than 10", "ignore:.*this test cannot reject"
)

RELEASED = Path(__file__).with_name("released-surface.txt").read_text().splitlines()


def test_nothing_that_was_released_has_disappeared():
    assert sorted(set(RELEASED) - set(surface())) == []
