from gofdist.runner.jobs.estimate import spell_bytes


def test_sizes_are_spelt_without_exponents():
    spelt = [spell_bytes(count) for count in (0, 999, 999_900, 12_345_678, 2e12)]
    assert spelt == ["0 B", "999 B", "1 MB", "12.3 MB", "2 TB"]
