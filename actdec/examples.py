"""A small simulated study, with which the examples in `help()` run as they stand. Public.

Its movements are smooth curves with little noise, so it says nothing of how well actdec does on real people.
"""

from __future__ import annotations

import copy
import functools
from datetime import datetime, timedelta
from os import PathLike
from pathlib import Path

import numpy as np

from actdec._api import Recognizer
from actdec.decoder.corpus.results import write_results
from actdec.decoder.corpus.simulation import Simulator
from actdec.decoder.simulation.sensor import readings_g
from actdec.decoder.simulation.workouts import CURL, SQUAT, workout

__all__ = ["files", "recognizer", "study", "trials", "wrist"]

_RATE_HZ = 50
_EXERCISES = {"cyclic1": "lunge", "cyclic2": "squat"}
_START_TIME = datetime(2024, 3, 4, 9)
# The rests are longer than a pause within a set may be.
_SIMULATOR = Simulator(
    _RATE_HZ, motion_channels=3, emg_channels=0, exercises=0, cyclic_exercises=2, rest_s=(11.0, 13.0)
)


def study() -> tuple[list[np.ndarray], list[list[tuple[float, float, str]]]]:
    """Two minutes of lunges and squats by each of four people, at 50 Hz.

    Returns
    -------
    signals : list of arrays of shape (samples, 3)
        One for each person.
    labels : list of lists of (start_s, end_s, label)
        The sets in each signal.

    Examples
    --------
    >>> from actdec import examples
    >>> signals, labels = examples.study()
    >>> signals[3].shape, [label for _, _, label in labels[3]]
    ((6000, 3), ['lunge', 'squat', 'squat', 'lunge'])
    """
    entries = _SIMULATOR.corpus(subjects=4, duration_s=120)
    signals = [entry.recording.read_samples() for entry in entries]
    labels = [[(s.onset_s, round(s.end_s, 2), _EXERCISES[s.label]) for s in entry.segments] for entry in entries]
    return signals, labels


def wrist() -> np.ndarray:
    """Three sets of two exercises, with rests between them, as an accelerometer on the wrist reads them at 32 Hz.

    Returns
    -------
    array of shape (samples, 3)
        In g. The sets have 10, 8 and 12 repetitions.

    Examples
    --------
    >>> from actdec import examples
    >>> examples.wrist().shape[1]
    3
    """
    random = np.random.default_rng(0)
    return readings_g(workout([(CURL, 10), (SQUAT, 8), (CURL, 12)], random), random)


def trials() -> tuple[list[np.ndarray], list[str], list[int]]:
    """The sets of `study`, cut out.

    Returns
    -------
    trials : list of arrays of shape (samples, 3)
        One for each set.
    classes : list of str
        The exercise in each.
    subjects : list of int
        Whose each is.

    Examples
    --------
    >>> from actdec import examples
    >>> trials, classes, subjects = examples.trials()
    >>> sorted(set(classes)), sorted(set(subjects))
    (['lunge', 'squat'], [0, 1, 2, 3])
    """
    samples, classes, subjects = [], [], []
    for subject, (signal, sets) in enumerate(zip(*study(), strict=True)):
        for start_s, end_s, label in sets:
            samples.append(signal[round(start_s * _RATE_HZ) : round(end_s * _RATE_HZ)])
            classes.append(label)
            subjects.append(subject)
    return samples, classes, subjects


def recognizer() -> Recognizer:
    """A model of the first three people of `study`. It has no neural network, so it is trained in a second.

    Returns
    -------
    Recognizer
        A new one at each call, whose settings may be changed.

    Examples
    --------
    >>> from actdec import examples
    >>> examples.recognizer().labels
    ('lunge', 'squat')
    """
    return copy.copy(_trained())


def files(folder: str | PathLike[str]) -> tuple[Path, Path]:
    """Write the fourth person's signal as a file with dates, and what `actdec decode` would find in it.

    Parameters
    ----------
    folder : str or Path
        Where to write them. It is made if need be, and the files of an earlier call are replaced.

    Returns
    -------
    signal_file : Path
        The signal, simulated.csv.
    decoded : Path
        The folder with its segments.tsv.

    Examples
    --------
    >>> from actdec import examples
    >>> signal_file, decoded = examples.files("example")
    >>> signal_file.read_text().splitlines()[0]
    'time,ch1,ch2,ch3'
    """
    signal_file, decoded = Path(folder, "simulated.csv"), Path(folder, "simulated_decoded")
    signals, _ = study()
    lines = [",".join(["time", *recognizer().channels])]
    for number, sample in enumerate(signals[3]):
        time = _START_TIME + timedelta(seconds=number / _RATE_HZ)
        lines.append(",".join([time.isoformat(timespec="milliseconds"), *(f"{value:.4f}" for value in sample)]))
    signal_file.parent.mkdir(parents=True, exist_ok=True)
    signal_file.write_text("\n".join(lines) + "\n")
    write_results(decoded, {signal_file.stem: recognizer().decode_file(signal_file)})
    return signal_file, decoded


@functools.cache
def _trained() -> Recognizer:
    signals, labels = study()
    quick = Recognizer(emissions="gmm", second_pass="off", garbage=0)
    return quick.fit(signals[:3], labels[:3], rate_hz=_RATE_HZ, subjects=range(3))
