"""Cuts a table into blocks, so that what is encoded for the library at any time takes little memory."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sqlspanner._direct.columns import encode, encode_groups, for_slices
from sqlspanner._direct.ends import Ends
from sqlspanner._native import Messages, Positions, size_of

_BLOCK_BYTES = 4 << 20
_FEWEST_ROWS, _MOST_ROWS = 256, 1 << 17


def group_messages(columns: Sequence[Any]) -> dict[str, list[Any]]:
    """Return those of the columns of per."""
    groups = [encode_groups(column) for column in columns]
    return {
        "per.codes": [codes for codes, _ in groups],
        "per.values": [message for _, values in groups for message in values],
    }


def blocks_of(
    table: Ends, positions: Positions, vertices: Callable[[Any, int], list[Any]], answers: Any = None
) -> Iterator[Messages]:
    """Yield the messages of some rows at a time. Each has its part of the answers, if there is an array for those."""
    src, dst, *weight = (for_slices(table.column(position)) for position in positions.columns)
    per = [table.column(position) for position in positions.per]
    coordinates = [table.column(position) for position in positions.coordinates]
    first, size = 0, _FEWEST_ROWS
    while first < len(src):
        rows = slice(first, first + size)
        block = {
            "src": vertices(src[rows], first),
            "dst": vertices(dst[rows], first),
            "weight": encode(weight[0][rows]) if weight else [],
            **{axis: encode(column[rows]) for axis, column in zip("xyz", coordinates, strict=False)},
            **group_messages([column[rows] for column in per]),
            "answers": [] if answers is None else [answers[rows]],
        }
        first, size = rows.stop, max(min(size * _BLOCK_BYTES // size_of(block), 16 * size, _MOST_ROWS), _FEWEST_ROWS)
        yield block
