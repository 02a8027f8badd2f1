"""The lines of a text file's table. What is not quite a table is rewritten as one, line for line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.frontend.readers.guesses import Guesses
from actdec.frontend.readers.read_options import DEFAULT_OPTIONS, ReadOptions
from actdec.frontend.readers.text.cells import NO_SAVED_VALUE, UNCALCULATED
from actdec.frontend.readers.text.encodings import CHUNK_BYTES, STANDARD_INPUT, line_chunks
from actdec.frontend.readers.text.workbook import is_workbook, samples_text

_JUDGED_BYTES = 1 << 16
_LONG_COMMENT = re.compile(rb"(?m)^((?:#|//)[^\n]{100000})[^\n]+")
_SECTION_START = re.compile(rb"(?m)^[,;\t]*\n([A-Za-z][^,;\t\n]*)")
_HAS_SECTIONS = re.compile(rb"(?im)^\W*frame\W+sub ?frame")  # Vicon's
_NUMBER = rb"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NAMED_VALUE = rb"([A-Za-z_][\w.]*) ?[:=] ?(?=[-+.\d]|nan)"
_MONITOR_STAMP = rb"\d\d:\d\d:\d\d\.\d{3}"
_ROW_OF_NAMED_VALUES = re.compile(rb"(?m)^(%b -> )?(?:%b%b[,;\t ]*)+$" % (_MONITOR_STAMP, _NAMED_VALUE, _NUMBER))

# What marks such a file, near its start; then each pattern in its lines, and what takes its place
_REWRITES: dict[bytes, tuple[tuple[bytes, bytes], ...]] = {
    # Arduino's serial monitor: 10:00:00.000 -> 1,2,3
    rb"(?m)^%b -> " % _MONITOR_STAMP: (
        (rb"(?m)^%b -> ([^\d\n]*[A-Za-z][^\n:=]*?([,;\t])[A-Za-z][^\n:=]*)$" % _MONITOR_STAMP, rb"time\2\1"),
        (rb"(?m)^(%b) -> (?=[^\n]*?([,;\t]))" % _MONITOR_STAMP, rb"\1\2"),
        (rb"(?m)^(%b) -> " % _MONITOR_STAMP, rb"\1 "),
    ),
    # LabChart: a comment after a row, and the header of each further block
    rb"\AInterval=": ((rb"\t#[^\n]*", b""), (rb"(?m)^(?=[A-Za-z]+=)", b"#")),
    # Delsys Trigno Discover: a table of markers to the right of the samples
    rb"(?i)trigno discover": ((rb"(?m)^([-\d, ][^\n]*?), *, *[A-Za-z]{4,} *,[^\n]*", rb"\1"),),
    # OpenSim: a vector or a quaternion in each cell
    rb"(?im)^DataType=(?:quaternion|vec\d)": ((rb",", b"\t"),),
    # Java's name of a zone, after its offset
    rb"[-+]\d\d:?\d\d ?\[[A-Z][\w/+-]+\]": ((rb"(?<=\d\d) ?\[[A-Z][\w/+-]+\]", b""),),
    # pandas's durations. Midnight is then passed as by any time of day.
    rb"\b\d+ days? \d\d:\d\d:\d\d": ((rb"\b\d+ days? (?=\d\d:)", b""),),
}
_EMPATICA = (
    rb"\A[\s,;]*([123]\d{9}(?:[.,]\d+)?)(?:[,;\t] *\1)*[,;\t ]*\n"
    rb"[\s,;]*(\d{1,3}(?:[.,]0+)?)(?:[,;\t] *\2)*[,;\t ]*\n"
)
_PADDING = {  # rewrites too, of what looks like samples and is none
    # Empatica, by its rows of start times and of rates: no sample is ever missing, so empty cells mean nothing
    _EMPATICA: ((rb"(?m)[,;\t ]+$", b""),),
    # Motion Analysis: each channel's rate and range, below its name
    rb"\AFile_Type:\W+Analog R/C ASCII": ((rb"(?m)^(?=Rate\W|Range\W)", b"#"),),
}


@dataclass(frozen=True)
class TableLines:
    path: Path
    sheet_name: str | None = None  # of a workbook; empty for its first
    guesses: Guesses = DEFAULT_OPTIONS.guesses  # by which a workbook is read
    rewrites: tuple[tuple[bytes, bytes], ...] = ()
    names: tuple[str, ...] = ()  # of the columns, where each row carries them
    lines_above: int = 0  # of a file with several tables, before the chosen one
    line_count: int | None = None
    assumptions: tuple[str, ...] = ()

    def chunks(self) -> Iterator[bytes]:
        """Whole lines, as `line_chunks` gives them."""
        above, left, held = self.lines_above, self.line_count, b""
        for chunk in self._file_chunks():
            kind = type(chunk)
            if above:
                above, chunk = max(0, above - chunk.count(b"\n")), chunk.split(b"\n", above)[-1]
            if left is not None:
                end = len(chunk) - len(chunk.split(b"\n", left)[-1])
                chunk, left = chunk[:end], max(0, left - chunk.count(b"\n"))
            for pattern, replacement in self.rewrites:
                chunk = re.sub(pattern, replacement, chunk)
            if b"#" in chunk and len(short := _LONG_COMMENT.sub(rb"\1", chunk)) < len(chunk):
                held += short  # the first chunk must reach the samples
            elif chunk:
                yield kind(held + chunk) if held or type(chunk) is not kind else chunk
                held = b""
            if left == 0:
                break
        yield from filter(None, [held])

    def _file_chunks(self) -> Iterator[bytes]:
        if self.sheet_name is None:
            yield from line_chunks(self.path)
            return
        text, start = _sheet_text(self.path, self.sheet_name, self.guesses, self.path.stat().st_mtime_ns), 0
        while start < len(text):
            stop = text.find(b"\n", start + CHUNK_BYTES) + 1 or len(text)
            yield text[start:stop]
            start = stop


def find_lines(path: Path, options: ReadOptions) -> TableLines:
    if not options.guesses.rewrites_lines:
        return TableLines(path)
    sheet_name = (options.dataset or "") if path != STANDARD_INPUT and is_workbook(path) else None
    lines = TableLines(path, sheet_name, options.guesses)
    head = next(lines.chunks(), b"")[:_JUDGED_BYTES]
    if re.match(rb'\s*(\{\s*"|\[\s*[\[{])', head):
        raise ActdecError(f"{path}: is JSON, which is not read as a signal. Save its samples as CSV, one in each row.")
    if re.match(rb"\s*<[?!A-Za-z]", head):
        raise ActdecError(f"{path}: is XML or HTML, which is not read as a signal. Save its samples as CSV.")
    if (above := head.partition(UNCALCULATED.encode())[0]) != head:
        line, column = above.count(b"\n") + 1, above.rpartition(b"\n")[2].count(b"\t") + 1
        raise ActdecError(f"{path}, line {line}, column {column}: {NO_SAVED_VALUE}")
    known = _REWRITES | _PADDING if options.guesses.drops_padding else _REWRITES
    rewrites = tuple(pair for mark, pairs in known.items() if re.search(mark, head) for pair in pairs)
    lines, last_rows = replace(lines, rewrites=rewrites), head.split(b"\n")[-6:-1]
    if len(last_rows) > 2 and all(map(_ROW_OF_NAMED_VALUES.fullmatch, last_rows)):
        names = ["time"] * (b" -> " in last_rows[0]) + [n.decode() for n in re.findall(_NAMED_VALUE, last_rows[0])]
        if len({tuple(re.findall(_NAMED_VALUE, row)) for row in last_rows}) == 1:
            lines = replace(lines, rewrites=((_NAMED_VALUE, b""), *rewrites), names=tuple(names))
    has_sections = _HAS_SECTIONS.search(head) and path != STANDARD_INPUT
    return _one_section(lines, options.dataset if lines.sheet_name is None else None) if has_sections else lines


def _one_section(lines: TableLines, wanted: str | None) -> TableLines:
    """By default the first that holds samples. Vicon's events come before it."""
    starts, count, last = {}, 0, b"\n"  # by name, the number of lines above each table
    for chunk in lines.chunks():
        text = last + chunk
        for found in _SECTION_START.finditer(text):
            starts[found[1].decode().strip()] = count + text.count(b"\n", 0, found.start(1)) - 1
        count, last = count + chunk.count(b"\n"), chunk[chunk.rfind(b"\n", 0, -1) + 1 :]
    names = [name for name in starts if folded(name) != "events"]
    if len(starts) < 2 or not names:
        return lines
    if not (name := next((each for each in names if folded(each) == folded(wanted or each)), None)):
        raise ActdecError(f"{lines.path}: --dataset: there is no table {wanted!r}. {did_you_mean(wanted or '', names)}")
    end = min((start for start in starts.values() if start > starts[name]), default=count)
    choice = f"Of its tables ({', '.join(names)}), {name} is read. Choose another with --dataset."
    assumptions = (choice,) if len(names) > 1 else ()
    return replace(lines, lines_above=starts[name], line_count=end - starts[name], assumptions=assumptions)


@lru_cache(1)
def _sheet_text(path: Path, name: str, guesses: Guesses, modified_ns: int) -> bytes:
    """A workbook is slow to read, and a signal is read more than once."""
    return samples_text(path, name or None, guesses).encode()
