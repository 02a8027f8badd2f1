"""Sheets without a clock, whose rows are counted at one rate, or at one for each column."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial

import numpy as np

from actdec.base.errors import ActdecError
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.sheet import Sheet
from actdec.frontend.readers.times.time_column import settled_start
from actdec.frontend.recording import Block, Recording, to_samples
from actdec.frontend.signal.channels import picked_blocks
from actdec.frontend.timing.fuse import fuse

logger = logging.getLogger(__name__)


def counted_recording(
    sheet: Sheet, channels: Mapping[int, str], options: ReadOptions, usual_rate_hz: float | None = None
) -> Recording:
    own_rates = {column: sheet.column_rates.get(column, sheet.rate_hz) for column in channels}
    stated_hz = max(filter(None, own_rates.values()), default=None)
    rate_hz, start_time, assumptions = options.rate or stated_hz, settled_start(sheet.start_time, options), []
    if not rate_hz and usual_rate_hz:
        logger.warning(
            f"{sheet.path}: gives neither a rate nor a clock, so {usual_rate_hz:g} Hz is assumed. See --rate."
        )
        rate_hz = usual_rate_hz
    if not rate_hz:
        raise ActdecError(
            f"{sheet.path}: gives neither a rate nor a clock. Give the samples per second with --rate (in a manifest, "
            "the column `rate`), or name the clock with --time-column."
        )
    if stated_hz and stated_hz != rate_hz:
        assumptions.append(f"The rate is {rate_hz:g} Hz as given, though the file says {stated_hz:g} Hz.")
    parts, order = [], []
    for own_hz in dict.fromkeys(own_rates.values()):
        columns = [column for column in channels if own_rates[column] == own_hz]
        if stated_hz and not own_hz:
            raise ActdecError(
                f"{sheet.path}: gives no rate for {channels[columns[0]]!r}. Leave it out with --channels."
            )
        part_hz = own_hz * (rate_hz / stated_hz) if own_hz and stated_hz and own_hz != stated_hz else rate_hz
        count = sheet.row_count and round(sheet.row_count * (own_hz / sheet.rate_hz if own_hz and sheet.rate_hz else 1))
        blocks = partial(_counted_blocks, sheet, columns, part_hz, start_time)
        parts.append(
            Recording("", tuple(map(channels.__getitem__, columns)), part_hz, blocks, count, start_time, (sheet.path,))
        )
        order += columns
    if len(parts) == 1:
        return replace(parts[0], assumptions=tuple(assumptions))
    rates = ", ".join(f"{len(part.channels)} at {part.rate_hz:g} Hz" for part in parts)
    assumptions.append(f"The channels have rates of their own ({rates}), and are brought to the highest.")
    fused = fuse(parts, "")
    blocks = partial(picked_blocks, fused.blocks, [order.index(column) for column in channels])
    return replace(
        fused, channels=tuple(channels.values()), blocks=blocks, paths=(sheet.path,), assumptions=tuple(assumptions)
    )


def _counted_blocks(
    sheet: Sheet, columns: Sequence[int], rate_hz: float, start_time: datetime | None
) -> Iterator[Block]:
    start = 0
    for rows in sheet.read(columns, None):
        start = max(start, to_samples(rows.start_s or 0.0, rate_hz))
        count = len(rows.samples)
        if sheet.column_rates:  # below a slow column's end, its cells are empty
            count = 1 + np.flatnonzero(~np.isnan(rows.samples).all(axis=1)).max(initial=-1)
        if count:
            yield Block(start, rows.samples[:count], start_time and start_time + timedelta(seconds=start / rate_hz))
        start += len(rows.samples)
