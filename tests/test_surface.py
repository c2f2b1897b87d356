from pathlib import Path

from tests.surface import surface

RELEASED = Path(__file__).with_name("released-surface.txt").read_text().splitlines()


def test_nothing_that_was_released_has_disappeared():
    assert sorted(set(RELEASED) - set(surface())) == []
