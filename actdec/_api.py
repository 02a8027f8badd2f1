"""The commands' work, on arrays."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from actdec._inputs import Labels, as_entries, as_recording, as_segments
from actdec._segments import Segments
from actdec._stream import Stream
from actdec.base.errors import ActdecError
from actdec.base.options import declared, parse_values
from actdec.base.parallel import usable_cores
from actdec.decoder.corpus.archive import check_replaceable
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.experiments import crossval
from actdec.decoder.model.export import to_gmmhmm
from actdec.decoder.model.file import load_model, save_model
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import SearchSettings
from actdec.decoder.scoring import evaluation
from actdec.decoder.scoring.measures import Tally, tally
from actdec.decoder.tasks.alignment import align_entries
from actdec.decoder.tasks.classification import classify_entries
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.training.personal.adapting import personal_model
from actdec.decoder.training.request import make_request
from actdec.decoder.training.trainer import check_request, train_model
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal


class Recognizer:
    """Finds labelled exercises in signals: arrays or data frames of shape (samples, channels).

    The keywords are the training flags with underscores, such as `preset="paper"`, `gaussians=4` or
    `topology={"walk": "cyclic"}`. With `trials=True`, each labelled segment is a pre-cut trial.
    """

    def __init__(self, *, trials: bool = False, jobs: int | None = None, **settings: Any) -> None:
        self._params: dict[str, Any] = {}
        self._fitted: Model | None = None
        self.set_params(trials=trials, jobs=jobs, **settings)

    def __repr__(self) -> str:
        given = (
            f"{name}={value!r}" for name, value in self._params.items() if value is not None and value is not False
        )
        return f"Recognizer({', '.join(given)})"

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The keywords, as scikit-learn's `clone` wants them."""
        return dict(self._params)

    def set_params(self, **params: Any) -> Self:
        """Settings of the search, such as `min_confidence`, hold at once; the others from the next `fit`."""
        settings = self._params | params
        trials, jobs = settings.pop("trials"), settings.pop("jobs")
        self._request, self._jobs = make_request([], settings, trials=trials), jobs or usable_cores()
        if self._fitted:
            search = {name: value for name, value in params.items() if name in declared(SearchSettings)}
            self._fitted = self._fitted.searching(parse_values(SearchSettings, search))
        self._params |= params
        return self

    def fit(
        self,
        signals: Sequence[ArrayLike],
        labels: Sequence[Labels],
        *,
        rate_hz: float,
        subjects: Sequence[object] | None = None,
        channels: Sequence[str] | None = None,
    ) -> Self:
        """Each signal's labels are (start_s, end_s, label) triples, a data frame, Segments, or one label.

        A log of its sets in their order, with no times, is given as (label, repetitions) pairs or as a data frame.
        """
        entries = as_entries(signals, labels, rate_hz, subjects, channels)
        check_request(entries, self._request)
        self._fitted = train_model(entries, self._request, self._jobs)
        return self

    def adapt(
        self,
        signals: Sequence[ArrayLike],
        labels: Sequence[Labels],
        *,
        rate_hz: float | None = None,
        channels: Sequence[str] | None = None,
        only_shown: bool = False,
    ) -> "Recognizer":
        """A new recognizer for one person, from a visit with one set of each of their exercises, known or new.

        The signals and their labels or logs are as for `fit`. With `only_shown`, it names no other exercise.
        """
        entries = as_entries(signals, labels, rate_hz or self.rate_hz, ["subject"] * len(signals), channels)
        personal = personal_model(self._model, entries, only_shown=only_shown, jobs=self._jobs)
        return _recognizer_of(personal).set_params(jobs=self._params["jobs"])

    @property
    def labels(self) -> tuple[str, ...]:
        return self._model.labels

    @property
    def channels(self) -> tuple[str, ...]:
        return self._model.frontend.plan.inputs

    @property
    def rate_hz(self) -> float:
        return self._model.frontend.framing.rate_hz

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting of the fitted model, derived and tuned ones included. `Recognizer` takes them back."""
        return self._model.settings.plain()

    def decode(
        self, signal: ArrayLike, *, rate_hz: float | None = None, channels: Sequence[str] | None = None
    ) -> Segments:
        """The exercises in one signal. Its rate and channels are the model's unless given."""
        return self._decode(self._entry(signal, rate_hz, channels))

    def decode_file(self, path: str | PathLike[str], **reading: Any) -> Segments:
        """The exercises in a signal file of any length. The keywords are the reading flags, such as `rate=100`."""
        entry = Entry(open_signal(Path(path), ReadOptions(**parse_values(ReadOptions, reading))), "subject")
        return self._decode(entry)

    def stream(self, *, rate_hz: float | None = None, channels: Sequence[str] | None = None) -> Stream:
        """A decoder that takes one signal block by block, as it is recorded."""
        return Stream(self._model, rate_hz or self.rate_hz, channels)

    def classify(
        self, trials: Iterable[ArrayLike], *, rate_hz: float | None = None, channels: Sequence[str] | None = None
    ) -> list[str]:
        """One label for each pre-cut trial of one person."""
        entries = [self._entry(trial, rate_hz, channels, f"trial {i}") for i, trial in enumerate(trials)]
        found = classify_entries(self._model.searching({"min_confidence": 0.0}), entries)
        if empty := [name for name, segments in found.items() if not segments]:
            raise ActdecError(f"{empty[0]}: shorter than one window, so it cannot be classified. Leave it out.")
        return [segment.label for (segment,) in found.values()]

    def align(
        self,
        signal: ArrayLike,
        labels: Sequence[str],
        *,
        rate_hz: float | None = None,
        channels: Sequence[str] | None = None,
    ) -> Segments:
        """Where in the signal these activities lie, given their order."""
        entry = replace(self._entry(signal, rate_hz, channels), segments=tuple(Segment(0, 0, each) for each in labels))
        return Segments(align_entries(self._model, [entry])[entry.name])

    def transform(
        self, signal: ArrayLike, *, rate_hz: float | None = None, channels: Sequence[str] | None = None
    ) -> np.ndarray:
        """The frames that the mixtures score, (frames, dimensions): what the exported GMMHMM takes."""
        return self._model.project_recording(self._entry(signal, rate_hz, channels).recording)

    def to_hmmlearn(self) -> Any:
        """An `hmmlearn.hmm.GMMHMM` of all states' mixtures, without the network, score scale and entry penalty."""
        return to_gmmhmm(self._model.hmms, self._model.mixtures)

    @property
    def state_labels(self) -> list[str]:
        """The activity of each state of the exported GMMHMM."""
        return [hmm.label for hmm in self._model.hmms for _ in range(hmm.state_count)]

    def save(self, path: str | PathLike[str]) -> None:
        check_replaceable(Path(path))
        save_model(self._model, Path(path))

    @property
    def _model(self) -> Model:
        if self._fitted is None:
            raise ActdecError("this Recognizer has no model yet. Call fit, or use actdec.load.")
        return self._fitted

    def _decode(self, entry: Entry) -> Segments:
        rejected: dict[str, list[Segment]] = {}
        found = decode_entries(self._model, [entry], self._jobs, rejected)
        return Segments(found[entry.name], rejected=rejected[entry.name])

    def _entry(
        self, signal: ArrayLike, rate_hz: float | None, channels: Sequence[str] | None, name: str = "signal"
    ) -> Entry:
        return Entry(as_recording(signal, rate_hz or self.rate_hz, channels, name), "subject")


def load(path: str | PathLike[str]) -> Recognizer:
    """A model file, as `actdec train` or `Recognizer.save` wrote it."""
    return _recognizer_of(load_model(Path(path)))


def _recognizer_of(model: Model) -> Recognizer:
    recognizer = Recognizer(**model.settings.plain())
    recognizer._fitted = model
    return recognizer


@dataclass(frozen=True)
class Scores:
    event_f1: float
    frame_f1: float
    accuracy: float  # the share of reference segments that were found
    insertions: int
    deletions: int
    substitutions: int
    boundary_error_s: float
    # Each of these is None where there is nothing to measure it on.
    false_sets_per_hour: float | None = None  # in recordings whose labels are empty
    event_f1_with_exercise: float | None = None  # in the other recordings
    count_exact: float | None = None  # a share of the hits that have a count on both sides
    count_within_one: float | None = None
    count_mean_error: float | None = None  # in repetitions


def score(reference: Labels, decoded: Labels, *, duration_s: float) -> Scores:
    """Compare the segments found in one recording with the true ones."""
    true, found = as_segments(reference, duration_s, "reference"), as_segments(decoded, duration_s, "decoded")
    return _scores_of(tally(true, found, duration_s))


def cross_validate(
    recognizer: Recognizer,
    signals: Sequence[ArrayLike],
    labels: Sequence[Labels],
    *,
    rate_hz: float,
    subjects: Sequence[object],
    folds: int = 5,
    channels: Sequence[str] | None = None,
) -> Scores:
    """The pooled scores of the recognizer's settings on subjects that each fold's model has not seen."""
    entries, request = as_entries(signals, labels, rate_hz, subjects, channels), recognizer._request
    check_request(entries, request)
    split = crossval.folds_by_subject(entries, folds, request.seed)
    decoded = crossval.pooled(crossval.run_folds(split, request, recognizer._jobs))
    return _scores_of(evaluation.pooled(evaluation.evaluate(entries, decoded)))


def _scores_of(total: Tally) -> Scores:
    values = {field.name: getattr(total, field.name) for field in fields(Scores)}
    unmeasured = {field.name for field in fields(Scores) if field.default is None and math.isnan(values[field.name])}
    return Scores(**{name: value for name, value in values.items() if name not in unmeasured})
