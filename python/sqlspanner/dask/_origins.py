"""Keeps two readings of the rows from mixing, as they could when Dask runs a task again.

Each piece has an origin: the checksum of its share, those of several shares, or one number for them all.
"""

from __future__ import annotations

import zlib
from collections.abc import Mapping, Sequence

from sqlspanner._native import Messages
from sqlspanner.dask._pieces import Piece

Origin = tuple[int, ...]
_OF_A_SHARE = ("names", "ends", "lengths", "labels", "groups", "stays")
_STEPS_BACK_TO_A_SHARE = ("select", "collect", "mark")


class Checksum:
    def __init__(self) -> None:
        self.origin: Origin = (0,)

    def add(self, block: Messages) -> Messages:
        for messages in block.values():
            for message in messages:
                self.origin = (zlib.crc32(message, self.origin[0]),)
        return block


def changed(function: str) -> RuntimeError:
    return RuntimeError(
        f"{function}: some rows came out differently, or in another order, when they were read again; "
        "store them first, as with to_parquet"
    )


def origin_of(function: str, step: str, number: int, inputs: Mapping[str, Sequence[Piece]]) -> Origin:
    """Return that of a step's results, or fail if its inputs come from different readings."""

    def agreed(*origins: Origin) -> Origin:
        if len(set(origins)) > 1:
            raise changed(function)
        return origins[0]

    if step in ("merge", "whole"):
        shares = zip(*inputs.values(), strict=True)
        return tuple(checksum for share in shares for checksum in agreed(*(piece.origin for piece in share)))
    if step in ("divide", "deal"):
        return (hash(inputs["names"][0].origin),)
    if "all" not in inputs:
        return agreed(*(piece.origin for pieces in inputs.values() for piece in pieces))
    every = inputs["all"][0].origin
    own = agreed(every[number : number + 1], *(inputs[name][0].origin for name in _OF_A_SHARE if name in inputs))
    others = [piece.origin for name in inputs.keys() - {"all", *_OF_A_SHARE} for piece in inputs[name]]
    job = agreed((hash(every),), *others)
    return own if step in _STEPS_BACK_TO_A_SHARE else job
