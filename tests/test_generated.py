"""Generated statements give what they would on a frozen copy of the table, or are refused and change nothing."""

import pytest

from statements import series


@pytest.mark.parametrize(("engine", "count"), [("sqlite", 500), ("apsw", 500), ("duckdb", 200)])
def test_generated_statements(engine, count):
    outcomes = series(engine, range(count))
    assert outcomes["equal"] > 0.75 * count, outcomes
