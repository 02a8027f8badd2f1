"""The commands' work, on arrays."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from actdec._inputs import Labels, as_entries, as_recording
from actdec._posteriors import Posteriors
from actdec._scores import Scores, scores_of
from actdec._segments import Segments
from actdec._stream import Stream
from actdec.base.errors import ActdecError, optional_module
from actdec.base.options import declared, listed, parse_values
from actdec.base.parallel import usable_cores
from actdec.decoder.corpus.archive import check_replaceable
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.experiments import crossval
from actdec.decoder.model.courses import course_columns
from actdec.decoder.model.export import left_out_of_export, to_gmmhmm
from actdec.decoder.model.file import load_model, save_model
from actdec.decoder.model.model import Model
from actdec.decoder.model.settings import SearchSettings
from actdec.decoder.scoring import evaluation
from actdec.decoder.tasks.alignment import align_entries
from actdec.decoder.tasks.classification import classify_entries
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.tasks.posteriors import posteriors_of
from actdec.decoder.tasks.state_visits import StateVisit
from actdec.decoder.training.personal.adapting import personal_model
from actdec.decoder.training.request import make_request
from actdec.decoder.training.trainer import check_request, train_model
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal


class Recognizer:
    """Finds labelled exercises in signals: what was done, when, how often, and how sure that is.

    Parameters
    ----------
    trials : bool, default False
        Whether each labelled segment is a pre-cut trial, so that there is no time between exercises to learn.
    jobs : int, optional
        How many cores to use. By default it is all of them.
    **settings
        The flags of `actdec train --help`, with underscores, such as `preset="paper"`, `gaussians=4` or
        `topology={"walk": "cyclic"}`. What is not given is derived from the training data. A `grammar` is a file's
        path, or a list of lines, such as `["lunge squat+ lunge"]`.

    Examples
    --------
    These settings train plain HMMs with no neural network, which takes a second. For a real study, give none.

    >>> from actdec import Recognizer, examples
    >>> signals, labels = examples.study()
    >>> recognizer = Recognizer(emissions="gmm", second_pass="off", garbage=0)
    >>> recognizer = recognizer.fit(signals[:3], labels[:3], rate_hz=50, subjects=["ann", "ben", "cem"])
    >>> [(segment.label, segment.repetitions) for segment in recognizer.decode(signals[3])]
    [('lunge', 8), ('squat', 10), ('squat', 7), ('lunge', 9)]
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
        """The keywords that this recognizer was given, as scikit-learn's `clone` wants them.

        Parameters
        ----------
        deep : bool, default True
            Has no effect, since a recognizer holds no other estimator.

        Returns
        -------
        dict
            Each keyword's value. Those that training derived are in `settings`.

        Examples
        --------
        >>> from actdec import Recognizer
        >>> Recognizer(gaussians=4).get_params()
        {'trials': False, 'jobs': None, 'gaussians': 4}
        """
        return dict(self._params)

    def set_params(self, **params: Any) -> Self:
        """Change settings. Those of the search, such as `min_confidence`, hold at once; the others from the next `fit`.

        Parameters
        ----------
        **params
            Any keywords of `Recognizer`.

        Returns
        -------
        Recognizer
            This recognizer.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> examples.recognizer().set_params(max_duration_s=5).decode(signals[3])  # every set is longer
        []
        """
        settings = self._params | params
        trials, jobs = settings.pop("trials"), settings.pop("jobs")
        self._request, self._jobs = make_request([], settings, trials=trials), jobs or usable_cores()
        if self._fitted:
            search = {name: value for name, value in params.items() if name in declared(SearchSettings)}
            self._fitted = self._fitted.searching(parse_values(SearchSettings, search))
        self._params = self._params | params  # not in place: a copy of the recognizer keeps its own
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
        """Train a model on labelled recordings.

        Parameters
        ----------
        signals : list of arrays or data frames of shape (samples, channels)
            One for each recording.
        labels : list
            For each signal: (start_s, end_s, label) triples, `Segments`, a data frame with the columns start, end,
            label and perhaps repetitions, or one label for all of it. Time that no label covers holds no exercise.
            A log of the sets in their order is (label, repetitions) pairs, or a data frame with those columns.
        rate_hz : float
            Samples per second.
        subjects : list, optional
            Whose each signal is, so that settings are tuned on unseen people. By default all are of one person.
        channels : list of str, optional
            The columns' names, such as "acc_x", which tell the axes of a sensor. A data frame has its own.

        Returns
        -------
        Recognizer
            This recognizer, trained.

        Examples
        --------
        >>> from actdec import Recognizer, examples
        >>> signals, labels = examples.study()
        >>> quick = Recognizer(emissions="gmm", second_pass="off", garbage=0)
        >>> quick.fit(signals, labels, rate_hz=50, subjects=[1, 2, 3, 4]).labels
        ('lunge', 'squat')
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
    ) -> Recognizer:
        """Make a recognizer for one person, from a visit with one set of each of their exercises, known or new.

        Parameters
        ----------
        signals : list of arrays or data frames of shape (samples, channels)
            The recordings of the visit.
        labels : list
            Each signal's labels or log, as for `fit`. Only a model with a second pass can learn a new exercise.
        rate_hz : float, optional
            Samples per second, if they differ from the model's.
        channels : list of str, optional
            The columns' names. By default they are a data frame's own, and an array has the model's order.
        only_shown : bool, default False
            Whether to name only the exercises of the visit. Sets of the others then go to `Segments.other`.

        Returns
        -------
        Recognizer
            A new recognizer. This one is left as it was.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> personal = examples.recognizer().adapt([signals[3]], [labels[3]])
        >>> personal.labels
        ('lunge', 'squat')
        """
        entries = as_entries(signals, labels, rate_hz or self.rate_hz, ["subject"] * len(signals), channels)
        personal = personal_model(self._model, entries, only_shown=only_shown, jobs=self._jobs)
        return _recognizer_of(personal).set_params(jobs=self._params["jobs"])

    @property
    def labels(self) -> tuple[str, ...]:
        """The activities that the model can name, as a tuple of str."""
        return self._model.labels

    @property
    def channels(self) -> tuple[str, ...]:
        """The names of the channels that the model needs, in the order that it expects in an array."""
        return self._model.frontend.plan.inputs

    @property
    def rate_hz(self) -> float:
        """The model's samples per second. A signal at another rate is resampled."""
        return self._model.frontend.framing.rate_hz

    @property
    def settings(self) -> dict[str, Any]:
        """Every setting of the model as a dict, derived and tuned ones included. `Recognizer` takes them back."""
        return self._model.settings.plain()

    def decode(
        self, signal: ArrayLike, *, rate_hz: float | None = None, channels: Sequence[str] | None = None
    ) -> Segments:
        """Find the exercises in one signal.

        Parameters
        ----------
        signal : array or data frame of shape (samples, channels)
            One recording.
        rate_hz : float, optional
            Samples per second, if they differ from the model's.
        channels : list of str, optional
            The columns' names. By default they are a data frame's own, and an array has the model's order.

        Returns
        -------
        Segments
            What was found, in the order of time. The time between exercises gets no segment.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> segments = examples.recognizer().decode(signals[3])
        >>> [(segment.label, segment.repetitions) for segment in segments]
        [('lunge', 8), ('squat', 10), ('squat', 7), ('lunge', 9)]
        """
        return self._decode(self._entry(signal, rate_hz, channels))

    def decode_file(self, path: str | PathLike[str], **reading: Any) -> Segments:
        """Find the exercises in a signal file. It is read block by block, so it may be of any length.

        Parameters
        ----------
        path : str or Path
            A file in any format that `actdec decode` reads.
        **reading
            The reading flags of `actdec decode --help`, with underscores, such as `rate=100` or `time_column="t"`.

        Returns
        -------
        Segments
            As from `decode`. If the file has dates, each segment has its `clock`.

        Examples
        --------
        >>> from actdec import examples
        >>> signal_file, _ = examples.files("example")
        >>> first = examples.recognizer().decode_file(signal_file)[0]
        >>> first.label, first.clock.strftime("%Y-%m-%d %H:%M")
        ('lunge', '2024-03-04 09:00')
        """
        entry = Entry(open_signal(Path(path), ReadOptions(**parse_values(ReadOptions, reading))), "subject")
        return self._decode(entry)

    def stream(self, *, rate_hz: float | None = None, channels: Sequence[str] | None = None) -> Stream:
        """Start to decode one signal block by block, as it is recorded.

        Parameters
        ----------
        rate_hz : float, optional
            Samples per second, if they differ from the model's.
        channels : list of str, optional
            The columns' names. By default they are a data frame's own, and an array has the model's order.

        Returns
        -------
        Stream
            Give it the samples with `push`, and end it with `finish`.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> stream = examples.recognizer().stream()
        >>> [segment.label for segment in stream.push(signals[3]) + stream.finish()]
        ['lunge', 'squat', 'squat', 'lunge']
        """
        return Stream(self._model, rate_hz or self.rate_hz, channels)

    def classify(
        self, trials: Iterable[ArrayLike], *, rate_hz: float | None = None, channels: Sequence[str] | None = None
    ) -> list[str]:
        """Name the activity in each pre-cut trial of one person.

        Parameters
        ----------
        trials : list of arrays or data frames of shape (samples, channels)
            Each holds one activity, and may be of any length.
        rate_hz : float, optional
            Samples per second, if they differ from the model's.
        channels : list of str, optional
            The columns' names. By default they are a data frame's own, and an array has the model's order.

        Returns
        -------
        list of str
            A label for each trial.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> trials = [signals[3][round(50 * start_s) : round(50 * end_s)] for start_s, end_s, _ in labels[3]]
        >>> examples.recognizer().classify(trials)
        ['lunge', 'squat', 'squat', 'lunge']
        """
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
        """Find when activities were done, where it is known which they were and in which order.

        Parameters
        ----------
        signal : array or data frame of shape (samples, channels)
            One recording.
        labels : list of str
            Its activities, in the order of time.
        rate_hz : float, optional
            Samples per second, if they differ from the model's.
        channels : list of str, optional
            The columns' names. By default they are a data frame's own, and an array has the model's order.

        Returns
        -------
        Segments
            One for each label.

        Examples
        --------
        >>> from actdec import examples, score
        >>> signals, labels = examples.study()
        >>> aligned = examples.recognizer().align(signals[3], ["lunge", "squat", "squat", "lunge"])
        >>> score(labels[3], aligned, duration_s=120).boundary_error_s < 1
        True
        """
        return Segments(self._align(self._entry(signal, rate_hz, channels), labels))

    def align_states(
        self,
        signal: ArrayLike,
        labels: Sequence[str],
        *,
        rate_hz: float | None = None,
        channels: Sequence[str] | None = None,
    ) -> dict[str, list[Any]]:
        """Find when each state was passed through, within the segments that `align` gives.

        Parameters
        ----------
        signal : array or data frame of shape (samples, channels)
            One recording.
        labels : list of str
            Its activities, in the order of time.
        rate_hz : float, optional
            Samples per second, if they differ from the model's.
        channels : list of str, optional
            The columns' names. By default they are a data frame's own, and an array has the model's order.

        Returns
        -------
        dict of lists
            The columns of states.tsv, with a row for each stay in a state: onset and duration, in seconds, and label,
            state and segment. States and segments are numbered from 1.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> states = examples.recognizer().align_states(signals[3], ["lunge", "squat", "squat", "lunge"])
        >>> states["label"][0], states["segment"][-1]
        ('lunge', 4)
        """
        entry, visits = self._entry(signal, rate_hz, channels), dict[str, list[StateVisit]]()
        self._align(entry, labels, visits)
        return {column: [getattr(visit, column) for visit in visits[entry.name]] for column in StateVisit._fields}

    def posteriors(
        self, signal: ArrayLike, *, rate_hz: float | None = None, channels: Sequence[str] | None = None
    ) -> Posteriors:
        """Find how likely each activity and state is at each moment, over all the paths that `decode` chooses from.

        Parameters
        ----------
        signal : array or data frame of shape (samples, channels)
            One recording.
        rate_hz : float, optional
            Samples per second, if they differ from the model's.
        channels : list of str, optional
            The columns' names. By default they are a data frame's own, and an array has the model's order.

        Returns
        -------
        Posteriors
            By forward-backward, before any candidate is rejected. They are surer than a segment's `confidence`, which
            is calibrated.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> posteriors = examples.recognizer().posteriors(signals[3])
        >>> start_s, end_s, label = labels[3][0]
        >>> is_within = (posteriors.onsets_s > start_s) & (posteriors.onsets_s < end_s)
        >>> bool(posteriors.activities[label][is_within].mean() > 0.9)
        True
        """
        entry = self._entry(signal, rate_hz, channels)
        if not (stretches := posteriors_of(self._model, [entry])[entry.name]):
            raise ActdecError(f"{entry.name}: has no samples with values. Check the array.")
        onsets_s, states, activities = map(np.concatenate, zip(*stretches, strict=True))
        return Posteriors(onsets_s, dict(zip(self._model.index_of, activities.T, strict=True)), states)

    def describe_states(self) -> dict[str, list[Any]]:
        """Tell how long each state lasted in training, and what the sensors read in it, in their own units.

        Returns
        -------
        dict of lists
            The columns of `actdec info --states`, with a row for each state and channel: label, state, duration in
            seconds, channel, unit, and each of the model's measures of a window, such as mean and deviation.

        Examples
        --------
        >>> from actdec import examples
        >>> list(examples.recognizer().describe_states())
        ['label', 'state', 'duration', 'channel', 'unit', 'mean', 'deviation']
        """
        return course_columns(self._model)

    def plot_states(self, labels: Sequence[str] | None = None, *, channels: Sequence[str] | None = None) -> Any:
        """Draw the course of activities through their states, with matplotlib, which must be installed.

        Parameters
        ----------
        labels : list of str, optional
            The activities, in which * stands for anything. By default they are the first four.
        channels : list of str, optional
            The channels, likewise. By default they are the four that tell the states apart best.

        Returns
        -------
        matplotlib.figure.Figure
            The figure of `actdec plot states`.

        Examples
        --------
        >>> from actdec import examples
        >>> examples.recognizer().plot_states(["squat"]).savefig("squat.png")
        """
        optional_module("matplotlib", "plots")
        from actdec.report.figures import state_courses

        return state_courses(self._model, labels and listed()(labels), channels and listed()(channels))

    def transform(
        self, signal: ArrayLike, *, rate_hz: float | None = None, channels: Sequence[str] | None = None
    ) -> np.ndarray:
        """Turn a signal into the frames that the Gaussian mixtures score: windowed, normalised and reduced by LDA.

        Parameters
        ----------
        signal : array or data frame of shape (samples, channels)
            One recording.
        rate_hz : float, optional
            Samples per second, if they differ from the model's.
        channels : list of str, optional
            The columns' names. By default they are a data frame's own, and an array has the model's order.

        Returns
        -------
        ndarray of shape (frames, dimensions)
            The input of the model that `to_hmmlearn` gives.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> recognizer = examples.recognizer()
        >>> recognizer.transform(signals[3]).shape[1] == recognizer.settings["lda_dim"]
        True
        """
        return self._model.project_recording(self._entry(signal, rate_hz, channels).recording)

    def to_hmmlearn(self) -> Any:
        """Export the HMMs and their mixtures as one model of hmmlearn, which must be installed.

        It finds less than `decode` does. It leaves out the adaptation to each person, the sensors' placement (which
        only `transform` corrects), the network, the decision that rejects candidates, the score scale, the entry
        penalty, any grammar or order, and the joining of a set across its pauses. A warning lists those that this
        model uses.

        Returns
        -------
        hmmlearn.hmm.GMMHMM
            All activities' states. It takes the frames of `transform`, and `state_labels` names its states.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> recognizer = examples.recognizer()
        >>> states = recognizer.to_hmmlearn().predict(recognizer.transform(signals[3]))
        >>> sorted({recognizer.state_labels[state] for state in states})
        ['background', 'lunge', 'squat']
        """
        exported = to_gmmhmm(self._model.hmms, self._model.mixtures)
        if left_out := left_out_of_export(self._model):
            warnings.warn(f"hmmlearn's model will differ from `decode`. It lacks {'; '.join(left_out)}.", stacklevel=2)
        return exported

    @property
    def state_labels(self) -> list[str]:
        """The activity of each state, in `posteriors` and in the model that `to_hmmlearn` gives, as a list of str."""
        return [hmm.label for hmm in self._model.hmms for _ in range(hmm.state_count)]

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model to one file, which `actdec.load` and the commands read.

        Parameters
        ----------
        path : str or Path
            An earlier model there is replaced. Any other file is left alone, with an error.

        Examples
        --------
        >>> from actdec import examples
        >>> examples.recognizer().save("example.actdec")
        """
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

    def _align(
        self, entry: Entry, labels: Sequence[str], visits: dict[str, list[StateVisit]] | None = None
    ) -> list[Segment]:
        entry = replace(entry, segments=tuple(Segment(0, 0, each) for each in labels))
        return align_entries(self._model, [entry], visits=visits)[entry.name]

    def _entry(
        self, signal: ArrayLike, rate_hz: float | None, channels: Sequence[str] | None, name: str = "signal"
    ) -> Entry:
        return Entry(as_recording(signal, rate_hz or self.rate_hz, channels, name), "subject")


def load(path: str | PathLike[str]) -> Recognizer:
    """Read a model file.

    Parameters
    ----------
    path : str or Path
        A file that `actdec train`, `actdec adapt` or `Recognizer.save` wrote.

    Returns
    -------
    Recognizer
        Trained, and ready to decode.

    Examples
    --------
    >>> from actdec import examples, load
    >>> examples.recognizer().save("example.actdec")
    >>> recognizer = load("example.actdec")
    >>> recognizer.labels, recognizer.channels, recognizer.rate_hz
    (('lunge', 'squat'), ('ch1', 'ch2', 'ch3'), 50.0)
    """
    return _recognizer_of(load_model(Path(path)))


def _recognizer_of(model: Model) -> Recognizer:
    recognizer = Recognizer(**model.settings.plain())
    recognizer._fitted = model
    return recognizer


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
    """Measure how well settings work on new people: each is decoded by a model that was trained without them.

    Parameters
    ----------
    recognizer : Recognizer
        Gives the settings. It need not be trained, and is not changed.
    signals : list of arrays or data frames of shape (samples, channels)
        One for each recording.
    labels : list
        Each signal's labels, as for `Recognizer.fit`.
    rate_hz : float
        Samples per second.
    subjects : list
        Whose each signal is.
    folds : int, default 5
        Into how many groups the subjects are split. With 0, each subject is a group.
    channels : list of str, optional
        The columns' names. A data frame has its own.

    Returns
    -------
    Scores
        Of all recordings together.

    Examples
    --------
    >>> from actdec import Recognizer, cross_validate, examples
    >>> signals, labels = examples.study()
    >>> quick = Recognizer(emissions="gmm", second_pass="off", garbage=0)
    >>> cross_validate(quick, signals, labels, rate_hz=50, subjects=[1, 2, 3, 4], folds=2).event_f1 > 0.9
    True
    """
    entries, request = as_entries(signals, labels, rate_hz, subjects, channels), recognizer._request
    check_request(entries, request)
    split = crossval.folds_by_subject(entries, folds, request.seed)
    decoded = crossval.pooled(crossval.run_folds(split, request, recognizer._jobs))
    return scores_of(evaluation.pooled(evaluation.evaluate(entries, decoded)))
