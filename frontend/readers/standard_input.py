"""Standard input as a file whose beginning can be read again, so that the readers can judge its layout."""

import sys
from collections.abc import Iterator
from functools import cache
from typing import Any

_HEAD_LINES = 200
_MOST_BYTES = 1 << 20


def standard_input_pieces() -> Iterator[bytes]:
    """The head, and then whatever has arrived, without waiting for more."""
    stream: Any = sys.stdin.buffer
    yield _head(stream)
    yield from iter(lambda: stream.read1(_MOST_BYTES), b"")


@cache
def _head(stream: Any) -> bytes:
    head = b""
    while max(head.count(b"\n"), head.count(b"\r")) < _HEAD_LINES and len(head) < _MOST_BYTES:
        if not (piece := stream.read1(_MOST_BYTES)):
            break
        head += piece
    return head
