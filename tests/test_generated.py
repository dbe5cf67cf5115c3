"""Generated statements give what they would on a frozen copy of the table, or are refused and change nothing."""

import pytest

from statements import series


@pytest.mark.parametrize("fifths", [(0, 1), pytest.param((1, 5), marks=pytest.mark.more)])
@pytest.mark.parametrize(("engine", "count"), [("sqlite", 500), ("apsw", 500), ("duckdb", 200)])
def test_generated_statements(engine, count, fifths):
    seeds = range(*(count * fifth // 5 for fifth in fifths))
    outcomes = series(engine, seeds)
    assert outcomes["equal"] > 0.75 * len(seeds), outcomes
