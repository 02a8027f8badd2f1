"""Live decoding, on arrays."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from actdec._inputs import as_recording
from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import Segment
from actdec.decoder.model.model import Model
from actdec.decoder.search.stream import LiveDecoder
from actdec.frontend.recording import Block
from actdec.frontend.signal.channels import find_channels, with_columns


class Stream:
    """Decodes one signal while it is recorded. `Recognizer.stream` makes it.

    How the samples are cut into blocks never changes the segments.

    Examples
    --------
    >>> from actdec import examples
    >>> signals, labels = examples.study()
    >>> stream, segments = examples.recognizer().stream(), []
    >>> for start in range(0, len(signals[3]), 50):  # a second at a time
    ...     segments += stream.push(signals[3][start : start + 50])
    >>> segments += stream.finish()
    >>> [segment.label for segment in segments]
    ['lunge', 'squat', 'squat', 'lunge']
    """

    def __init__(self, model: Model, rate_hz: float, channels: Sequence[str] | None) -> None:
        self._is_named, channels = bool(channels), channels or model.frontend.plan.inputs
        self._decoder: LiveDecoder | None = LiveDecoder(model, channels, rate_hz)
        self._model, self._rate_hz, self._channels = model, rate_hz, channels
        self._next_sample = 0

    def push(self, samples: ArrayLike, *, lost: int = 0) -> list[Segment]:
        """Take the next samples.

        Parameters
        ----------
        samples : array or data frame of shape (samples, channels)
            Any number of rows. One row may also be given as a plain list.
        lost : int, default 0
            How many samples before these never came, as when a radio link drops.

        Returns
        -------
        list of Segment
            Those that have now become final, with times from the stream's start. Most calls give none.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> stream = examples.recognizer().stream()
        >>> stream.push(signals[3][:50])
        []
        >>> stream.push(signals[3][60:], lost=10)[0].label
        'lunge'
        """
        decoder = self._open()
        if np.shape(samples) == (len(self._channels),):  # one row
            samples = np.reshape(np.asarray(samples), (1, -1))
        has_names = not self._is_named and all(isinstance(name, str) for name in getattr(samples, "columns", [0]))
        recording = as_recording(samples, self._rate_hz, None if has_names else self._channels, "stream")
        if has_names:
            if not self._next_sample:  # the first data frame's names may state units, or offer gravity
                needed = self._model.frontend.picker(recording, tells=False).needed
                self._channels = [recording.channels[index] for index in needed]
                decoder = self._decoder = LiveDecoder(self._model, self._channels, self._rate_hz)
            recording = with_columns(recording, find_channels(recording, self._channels, ()).indices)
        if lost < 0:
            raise ActdecError(f"stream: got lost={lost}; give a number of samples, 0 or more.")
        start = self._next_sample + lost
        self._next_sample = start + (recording.sample_count or 0)
        blocks = (Block(start + block.start_sample, block.samples) for block in recording.blocks())
        return [segment for block in blocks for segment in decoder.push(block)]

    def finish(self) -> list[Segment]:
        """End the stream. It takes no samples after this.

        Returns
        -------
        list of Segment
            Those that were still undecided.

        Examples
        --------
        >>> from actdec import examples
        >>> signals, labels = examples.study()
        >>> stream = examples.recognizer().stream()
        >>> _, end_s, _ = labels[3][0]
        >>> stream.push(signals[3][: round(50 * end_s)])  # the first set might yet go on
        []
        >>> [segment.label for segment in stream.finish()]
        ['lunge']
        """
        decoder, self._decoder = self._open(), None
        return decoder.finish()

    def _open(self) -> LiveDecoder:
        if self._decoder is None:
            raise ActdecError("this stream is finished. Start another with Recognizer.stream.")
        return self._decoder
