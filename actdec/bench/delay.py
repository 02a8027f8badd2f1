"""How long after its end a live segment is given out, in the signal's own time."""

from collections.abc import Sequence

import numpy as np

from actdec.base.parallel import usable_cores
from actdec.decoder.corpus.records import Entry
from actdec.decoder.experiments.crossval import folds_by_subject
from actdec.decoder.scoring.measures import Tally, tally
from actdec.decoder.search.stream import LiveDecoder
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.training.request import make_request
from actdec.decoder.training.trainer import train_model

_BLOCK_S = 0.1
_SYSTEMS: dict[str, dict[str, object]] = {
    "preset paper": {"preset": "paper"},
    "preset auto": {},
    "preset auto, --look-ahead-s 1": {"look_ahead_s": 1.0},
}


def bench_delay(entries: Sequence[Entry]) -> list[list[str]]:
    fold = folds_by_subject(entries, 5, seed=0)[0]
    rows = [["Live, unseen subjects, blocks of 0.1 s", "Median delay, s", "95%", "Longest", "Event F1", "From files"]]
    for title, flags in _SYSTEMS.items():
        model = train_model(fold.train, make_request([], flags), usable_cores())
        from_files, delays_s, live, offline = decode_entries(model, fold.test), [], Tally(), Tally()
        for entry in fold.test:
            recording, segments = entry.recording, []
            decoder, length = (
                LiveDecoder(model, recording.channels, recording.rate_hz),
                round(_BLOCK_S * recording.rate_hz),
            )
            for block in recording.blocks():
                for start in range(0, len(block.samples), length):
                    part = block.cut(start, start + length, recording.rate_hz)
                    segments += (final := decoder.push(part))
                    delays_s += [(part.start_sample + len(part.samples)) / recording.rate_hz - s.end_s for s in final]
            live += tally(entry.segments, segments + decoder.finish(), recording.measure_duration_s(), entry.unlabelled)
            offline += tally(entry.segments, from_files[entry.name], recording.measure_duration_s(), entry.unlabelled)
        delays = [f"{delay_s:.2f}" for delay_s in np.percentile(delays_s or [np.nan], [50, 95, 100])]
        rows.append([title, *delays, f"{live.event_f1:.3f}", f"{offline.event_f1:.3f}"])
    return rows
