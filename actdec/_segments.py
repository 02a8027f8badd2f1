"""Decoded segments as a table."""

from collections.abc import Iterable
from typing import Any

from actdec.base.errors import optional_module
from actdec.decoder.corpus.groups import grouped, other_and_rest
from actdec.decoder.corpus.records import Segment

_FIELDS = {
    "onset": "onset_s",
    "duration": "duration_s",
    "label": "label",
    "repetitions": "repetitions",
    "confidence": "confidence",
    "clock": "clock",
}


class Segments(list[Segment]):
    """A list of `Segment`, which also gives the columns of segments.tsv."""

    _other: tuple[Segment, ...] = ()
    _rejected: tuple[Segment, ...] = ()
    _has_groups = False

    def __init__(self, segments: Iterable[Segment] = (), /, *, rejected: Iterable[Segment] = ()) -> None:
        super().__init__(segments)
        self._other, self._rejected = map(tuple, other_and_rest(grouped({"": rejected})[""]))

    @property
    def other(self) -> "Segments":
        """The sets of exercises that the model was not taught, as in other.tsv. Like sets share a `group`."""
        other = Segments(self._other)
        other._has_groups = True  # so that an empty table has the column too
        return other

    @property
    def rejected(self) -> "Segments":
        """The candidates that decoding left out, as in rejected.tsv."""
        return Segments(self._rejected)

    def to_dict(self) -> dict[str, list[Any]]:
        fields = _FIELDS | ({"group": "group"} if self._has_groups else {})
        return {column: [getattr(segment, field) for segment in self] for column, field in fields.items()}

    def to_pandas(self) -> Any:
        return optional_module("pandas", "pandas").DataFrame(self.to_dict())

    def to_polars(self) -> Any:
        import polars as pl

        return pl.DataFrame(self.to_dict(), strict=False)
