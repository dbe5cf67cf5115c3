"""A Dask dataframe as the rows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import dask.dataframe as dd

from sqlspanner._direct import job as direct
from sqlspanner._direct import kinds, tables
from sqlspanner._direct.blocks import blocks_of
from sqlspanner._direct.columns import encode
from sqlspanner._direct.ends import ends_of_table
from sqlspanner._native import Call, Messages, Plan
from sqlspanner.dask._job import Job
from sqlspanner.dask._ways import MOST_PARTITIONS, result


def solve(job: direct.Job, frame: dd.DataFrame) -> dd.DataFrame:
    """Be sqlspanner.spanner."""
    empty = kinds.as_table(job.function, "graph", frame._meta)
    assert empty is not None
    planned = tables.plan(job, ends_of_table(empty, job.reading.names()))
    others = {
        role: list(blocks_of(table, planned.plan.others[role], lambda ends, _: encode(ends)))
        for role, table in planned.others.items()
    }
    return filtered(frame, planned.call, planned.plan, job.reading.names(), others)


def filtered(
    frame: dd.DataFrame,
    call: Call,
    plan: Plan,
    named: Sequence[str] = (),
    others: Mapping[str, Sequence[Messages]] | None = None,
) -> dd.DataFrame:
    frame = frame.optimize()
    if frame.npartitions > MOST_PARTITIONS:
        raise ValueError(
            f"{call.function}: the dataframe has {frame.npartitions:,} partitions, and at most {MOST_PARTITIONS:,} "
            "will do; use .repartition()"
        )
    job = Job(call, plan, frame.npartitions, None, frame.columns, named, others or {})
    return result(job, frame._meta, frame.to_delayed(optimize_graph=False), frame.divisions)
