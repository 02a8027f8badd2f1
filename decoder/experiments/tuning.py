"""A search of the flags' ranges by cross-validation: one flag at a time, keeping the best value of each."""

import logging
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from actdec import __version__
from actdec.base.errors import ActdecError
from actdec.base.options import parse_values
from actdec.base.workers import Workers
from actdec.decoder.corpus.journal import Journal
from actdec.decoder.experiments.crossval import Fold, pooled, run_folds
from actdec.decoder.model.settings import PerActivity, merge_layers
from actdec.decoder.scoring import evaluation
from actdec.decoder.training.request import Request, TrainingOptions
from actdec.decoder.training.trainer import check_request

log = logging.getLogger(__name__)

Ranges = Mapping[str, Sequence[str]]
DEFAULT_RANGES = ("normalize=train,subject", "reach-s=2,4,8", "states=4,8,12", "augment=0.5,1,1.5", "adapt=0,2")
_MOST_VALUES = 100  # each costs a cross-validation, so more is a slip in the range


@dataclass(frozen=True)
class Attempt:
    flag: str  # the one that was being varied; empty for the starting point
    values: dict[str, str]
    event_f1: float
    frame_f1: float

    @property
    def merit(self) -> float:
        return sum(figure for figure in (self.event_f1, self.frame_f1) if not math.isnan(figure))


def parse_ranges(words: Sequence[str]) -> Ranges:
    """`states=4,8`, `states=4:12:2`, `states=walk=4,8`; a list as one value has + between its items."""
    ranges = {}
    for word in words:
        name, _, rest = word.removeprefix("--").partition("=")
        activity, equals, listing = rest.rpartition("=")
        values = [value.strip().replace("+", ",") for value in listing.split(",")]
        if steps := re.fullmatch(r"([\d.]+):([\d.]+)(?::([\d.]+))?", listing):
            first, last, step = (float(number or 1) for number in steps.groups())
            count = math.floor((last - first) / step + 1e-9) + 1 if step else 0
            values = [f"{first + index * step:.10g}" for index in range(min(count, _MOST_VALUES + 1))]
        if not listing or not 0 < len(values) <= _MOST_VALUES:
            raise ActdecError(
                f"--try: got {word!r}; write FLAG=A,B,C or FLAG=FIRST:LAST:STEP, with up to {_MOST_VALUES} values."
            )
        ranges[name + (f" {activity}" if activity else "")] = [activity + equals + value for value in values]
    for name, values in ranges.items():
        for value in values:
            request_with(Request(), {name: value})
    return ranges


def request_with(request: Request, values: Mapping[str, str]) -> Request:
    layers = [parse_values(TrainingOptions, {name.split()[0]: value}, "--try") for name, value in values.items()]
    # A value that is tried for all activities leaves those that the user has fixed by name.
    fixed = {name: PerActivity(None, v.named) for name, v in request.given.items() if isinstance(v, PerActivity)}
    by_name = [layer for name, layer in zip(values, layers, strict=True) if " " in name]
    given = merge_layers(request.given, *layers, fixed, *by_name)
    return replace(request, preset=given.pop("preset", request.preset), given=given)


def search(
    folds: Sequence[Fold], request: Request, ranges: Ranges, directory: Path, jobs: int, workers: Workers | None = None
) -> Iterator[Attempt]:
    """Attempts that are on record in `directory`, for the same data, are not made again."""
    journal, entries = Journal(directory, __version__), [entry for fold in folds for entry in fold.test]
    for name, values in ranges.items():
        check_request(entries, request_with(request, {name: values[0]}))
    data = [[journal.key(e.recording, (e.subject, e.segments, e.unlabelled)) for e in fold.test] for fold in folds]

    def attempt(flag: str, values: dict[str, str]) -> Attempt:
        own = request_with(request, values)
        name = ascii((own.preset, own.trials, sorted(own.given.items())))
        key = journal.key(entries[0].recording, (data, name))
        if not (found := journal.recall(name, "attempt", key)):
            log.info("Trying %s", ", ".join(f"{k.split()[0]} {v}" for k, v in values.items()) or "the starting point")
            total = evaluation.pooled(evaluation.evaluate(entries, pooled(run_folds(folds, own, jobs, workers))))
            journal.keep(name, "attempt", key, found := asdict(Attempt(flag, values, total.event_f1, total.frame_f1)))
        return Attempt(flag, values, found["event_f1"], found["frame_f1"])

    yield (best := attempt("", {}))
    for flag, values in ranges.items():
        start = best.values
        for value in values:
            try:
                yield (tried := attempt(flag, start | {flag: value}))
            except ActdecError as error:
                log.warning("%s %s is left out: %s", flag, value, error)
            else:
                best = max(best, tried, key=lambda each: each.merit)
