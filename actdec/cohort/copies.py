"""Temporary copies of the samples that a run reads, so that its sets can be measured without reading the files again.

A sample's place on the clock depends on all the stamps before it, so a file is read from its start. A copy is not.
"""

import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from actdec.decoder.corpus.records import Entry
from actdec.frontend.readers.signals import SourceBlocks, sources_of
from actdec.frontend.recording import Block, Recording
from actdec.frontend.timing.fuse import FusedBlocks

_MOST_BYTES = 8 << 30  # of all copies together, which is about ten weeks from a wrist
_MOST_SHARE = 0.25  # of the free space, since decoding may need some too

_Method = Callable[["_Copy"], Iterator[Block]]


class Copies(NamedTuple):
    writing: list[Entry]  # whichever process first reads one of these to its end leaves a copy, if there is room
    reading: list[Entry]  # these give the copy's blocks, which have no clock, or else the file's


@contextmanager
def temporary_copies(entries: Sequence[Entry]) -> Iterator[Copies]:
    with TemporaryDirectory(prefix="actdec-") as folder:
        free_bytes = shutil.disk_usage(folder).free
        spared_bytes = free_bytes - min(_MOST_BYTES, _MOST_SHARE * free_bytes)

        def through(method: _Method, recording: Recording, name: str) -> Recording:
            if isinstance(fused := recording.blocks, FusedBlocks):  # a model may tell the channels by their files
                parts = tuple(through(method, part, f"{name}-{number}") for number, part in enumerate(fused.parts))
                return replace(recording, blocks=replace(fused, parts=parts))
            copy = _Copy(recording, Path(folder, name), spared_bytes)
            return replace(recording, blocks=SourceBlocks(sources_of(recording), partial(method, copy)))

        def all_through(method: _Method) -> list[Entry]:
            return [replace(e, recording=through(method, e.recording, str(n))) for n, e in enumerate(entries)]

        yield Copies(all_through(_Copy.write), all_through(_Copy.read))


class _Copy(NamedTuple):
    source: Recording
    path: Path
    spared_bytes: float  # of the disk, which stay free

    @property
    def _index(self) -> Path:
        """Each block's first sample and length. It is there only if the copy is whole."""
        return self.path.with_suffix(".npy")

    def write(self) -> Iterator[Block]:
        is_copying, extents = self._claim(), []
        try:
            for block in self.source.blocks():
                if is_copying and not (is_copying := self._append(block)):
                    self.path.unlink(missing_ok=True)
                extents.append((block.start_sample, len(block.samples)))
                yield block
            if is_copying and extents:
                with suppress(OSError):
                    np.save(unfinished := self.path.with_suffix(".part.npy"), extents)
                    unfinished.replace(self._index)
        finally:
            if is_copying and not self._index.exists():  # a later pass may get to the end
                self.path.unlink(missing_ok=True)

    def read(self) -> Iterator[Block]:
        if not self._index.exists():
            yield from self.source.blocks()
            return
        samples, row = np.memmap(self.path, np.float32, "r").reshape(-1, len(self.source.channels)), 0
        for start_sample, length in np.load(self._index).tolist():
            yield Block(start_sample, samples[row : (row := row + length)])

    def _claim(self) -> bool:
        """False if another pass has done so, or if this is a worker that cannot see the folder."""
        with suppress(OSError):
            self.path.touch(exist_ok=False)
            return True
        return False

    def _append(self, block: Block) -> bool:
        with suppress(OSError):
            if shutil.disk_usage(self.path).free - block.samples.nbytes > self.spared_bytes:
                with self.path.open("ab") as file:
                    file.write(np.ascontiguousarray(block.samples, np.float32).data)
                return True
        return False
