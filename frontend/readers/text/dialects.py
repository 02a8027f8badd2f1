"""What devices' text exports say beyond a plain table. Each is a small description; one reader serves them all."""

import json
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.names import folded
from actdec.frontend.readers.columns import is_time_name
from actdec.frontend.readers.guesses import Guesses
from actdec.frontend.readers.sheet import EMPTY, Sheet
from actdec.frontend.readers.text.preamble import Dialect, search_preamble, to_float, with_units
from actdec.frontend.readers.times.dates import parse_date
from actdec.frontend.readers.times.units import is_unix_time
from actdec.frontend.recording import Counts

_NUMBER = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_RATE_IN_NAME = r"\((\d{2,}[.,]\d+|\d{3,})\)"  # EMG (1925.926); a smaller number is a channel's, or a range
_ACTIVPAL_EVENTS = r"^\W*time\b.*(interval \(s\)|data ?count).*(activity ?code|event ?type)"
_ACTIVPAL_COUNTS = (Counts(zero=128, per_g=64), Counts(zero=512, per_g=128))  # 8 bits for 2 g, and 10 bits for 4 g
_ABOUT_1_G = (0.7, 1.8)
_RATE_SETTING = (
    r"^\W*(?:sf|fs|rate|frequency|abtastrate)(?: ?[(\[]hz[)\]])?\W{1,4}"
    r"(?!\d\d?\.\d{3}\b(?<!\d\d\.000))(\d+(?:\.\d+)?) ?(?:hz)?[^\w\n]*$"  # 1.000 may be a thousand
)
_START_SETTING = r"^\W*start(?:ed)?(?:[ _]?(?:at|date|time))*\W{1,4}(\d[\d/.-]+[T ]\d[\w:.+ -]*\w)"
_LEAST_STAMP_CORRELATION = 0.95  # with the row's number
_TRIGNO_FRAME_S = 0.0135
_LEAST_DOT_STEP = 4000  # of SampleTimeFine: a DOT's is 8333 us or more, and an MT's is far fewer of its 100 us
_XSENS_ACC, _XSENS_GYR = (r"(free)?acc[xyzenu]", "m/s2"), r"gyr[xyz]"
_DELSYS_UNITS = ((r".*acc\.?[xyz].*", "g"), (r".*gyro\.?[xyz].*", "deg/s"))


def _open_signals(sheet: Sheet, preamble: str) -> Sheet:
    """Its second line describes each device in JSON."""
    try:
        found = json.loads(preamble[preamble.index("{") : preamble.rindex("}") + 1])
        devices = sorted(found.values(), key=lambda device: device.get("position", 0))
        names = [(number, str(name)) for number, device in enumerate(devices, start=1) for name in device["column"]]
        rate_hz, is_phone = float(devices[0]["sampling rate"]), devices[0].get("device") == "android"
    except (ValueError, LookupError, TypeError, AttributeError):
        raise ActdecError(
            f"{sheet.path}: its OpenSignals header is damaged. Export it again, or remove the header."
        ) from None
    header = [f"device{number}.{name}" if len(devices) > 1 else name for number, name in names]
    # A counter tells of lost samples, but not BITalino's, which has 4 bits.
    has_counter = bool(names) and folded(names[0][1]) == "nseq" and np.mean(_first_steps(sheet, 0) == 1) > 0.95
    is_bitalino = "bitalino" in str(devices[0].get("device")).lower()
    counter = (0, "samples") if has_counter and not is_bitalino else None
    return replace(
        sheet,
        header=tuple(header + [""] * len(sheet.header))[: len(sheet.header)],
        rate_hz=None if is_phone else rate_hz,  # a phone's header says 1000 Hz whatever it does
        clock=(0, "ns") if is_phone else counter,
        start_time=parse_date(f"{devices[0].get('date')} {devices[0].get('time')}"),
    )


def _first_steps(sheet: Sheet, column: int) -> np.ndarray:
    """Never empty."""
    stamps = None if column in sheet.unusable else next(sheet.read((), column)).stamps
    return np.diff(stamps) if stamps is not None and len(stamps) > 1 else np.zeros(1)


def _listed_after(key: str, endings: Sequence[str] = ("",)) -> Callable[[str], list[str]]:
    """The names on the line that begins with `key`, each once for every ending."""

    def titles(preamble: str) -> list[str]:
        found = search_preamble(rf"^#? *{key}\s*(.*)$", preamble)
        return [
            name.strip() + end for name in (found[1].split("\t") if found else ()) if name.strip() for end in endings
        ]

    return titles


def _open_sim_titles(preamble: str) -> list[str]:
    kind = search_preamble(r"^DataType=(quaternion|vec(\d))", preamble)
    if not kind:
        endings = [""]
    elif not kind[2]:
        endings = [f"_{part}" for part in "wxyz"]
    else:
        endings = [f"_{part}" for part in ("xyz" if kind[2] == "3" else range(1, int(kind[2]) + 1))]
    return ["time", *_listed_after(r"time\t", endings)(preamble)]


def _biopac_lines(first: int, preamble: str) -> list[str]:
    """A line with its name, and one with its unit, for each channel."""
    found = search_preamble(r"^(\d+) channels?\s*\n((?s:.*))", preamble)
    return [name.strip() for name in found[2].split("\n")[first : 2 * int(found[1]) : 2]] if found else []


def _trigno(sheet: Sheet, preamble: str) -> Sheet:
    """Trigno Discover 1.4 gives each column's rate only in its name."""
    named = {
        c: found for c, name in enumerate(sheet.header) if (found := re.fullmatch(rf"(.*?)\s*\({_NUMBER} ?Hz\)", name))
    }
    header = tuple(named[column][1] if column in named else name for column, name in enumerate(sheet.header))
    rates = {column: _trigno_rate_hz(to_float(found[2])) for column, found in named.items()}
    return _delsys(replace(sheet, header=header, column_rates=rates | dict(sheet.column_rates)), preamble)


def _trigno_rate_hz(rounded_hz: float) -> float:
    """A Trigno sends a whole number of samples in each frame of 13.5 ms, and 148 Hz would lose 4 s an hour."""
    exact_hz = max(1, round(rounded_hz * _TRIGNO_FRAME_S)) / _TRIGNO_FRAME_S
    return exact_hz if abs(exact_hz - rounded_hz) < 1 else rounded_hz


def _empatica(sheet: Sheet, preamble: str) -> Sheet:
    start = re.split(r"[,;\s]", preamble)[0]
    return replace(sheet, start_time=datetime.fromtimestamp(float(start), UTC))


def _sample_time_fine(sheet: Sheet, preamble: str) -> Sheet:
    """Without its preamble, an Xsens MT's file looks like a DOT's, but for the clock's unit."""
    columns = [column for column, name in enumerate(sheet.header) if folded(name) == "sampletimefine"]
    if not columns or columns[0] in sheet.unusable:
        return sheet
    is_mt = 0 < np.median(_first_steps(sheet, columns[0])) < _LEAST_DOT_STEP and not sheet.rate_hz
    sheet = with_units(sheet, [_XSENS_ACC, (_XSENS_GYR, "rad/s" if is_mt else "deg/s")])
    return replace(sheet, clock=(columns[0], "100us" if is_mt else "us"))


def _open_bci(sheet: Sheet, preamble: str) -> Sheet:
    """Older files name no columns. They begin with a counter, and may end with a stamp in milliseconds."""
    if search_preamble(r"^\W*sample ?index", preamble):
        return sheet
    header, not_signals = ["Sample Index", *[""] * (len(sheet.header) - 1)], {}
    last = max(column for column in range(len(header)) if sheet.unusable.get(column) != EMPTY)
    stamps = next(sheet.read((), last)).stamps if last and last not in sheet.unusable else None
    if stamps is not None and is_unix_time(float(stamps[0])) and np.ptp(stamps):
        header[last] = "Timestamp"
    elif stamps is not None and (np.diff(stamps) >= 0).all() and (np.ptp(stamps) or is_unix_time(float(stamps[0]))):
        not_signals[last] = "it is a clock"
    return replace(sheet, header=tuple(header), not_signals=not_signals)


def _open_bci_with_any_stamp(sheet: Sheet, preamble: str) -> Sheet:
    """The stamp may also stand before a written time, be rounded, or jitter."""
    sheet = _open_bci(sheet, preamble)
    last = max(column for column in range(len(sheet.header)) if not column or column not in sheet.unusable)
    if sheet.header[last] or (stamps := next(sheet.read((), last)).stamps) is None or (stamps != stamps.round()).any():
        return sheet
    rises = np.ptp(stamps) and np.corrcoef(stamps, np.arange(len(stamps)))[0, 1] > _LEAST_STAMP_CORRELATION
    is_stamp = rises or is_unix_time(float(np.median(stamps)))
    return replace(sheet, not_signals={**sheet.not_signals, last: "it is a clock"}) if is_stamp else sheet


def _activpal(sheet: Sheet, preamble: str) -> Sheet:
    """The file does not say which model wrote its counts, but gravity does."""
    axes = [column for column, name in enumerate(sheet.header) if folded(name) in ("x", "y", "z")]
    if len(axes) != 3 or set(axes) & set(sheet.unusable):
        return sheet
    values = next(sheet.read(axes, None)).samples
    values = values[np.isfinite(values).all(axis=1)]
    for counts in _ACTIVPAL_COUNTS if len(values) and (values == np.abs(values).round()).all() else ():
        lengths_g = np.linalg.norm(values - counts.zero, axis=1) / counts.per_g
        if values.max() < 2 * counts.zero and _ABOUT_1_G[0] < np.median(lengths_g) < _ABOUT_1_G[1]:
            return replace(sheet, counts=dict.fromkeys(axes, counts))
    return sheet


def _with_settings(sheet: Sheet, preamble: str) -> Sheet:
    """A table with no clock may have its rate and its start above it, as in SF=50 and START=20240301T154517."""
    if not sheet.header[0] or any(map(is_time_name, sheet.header)):
        return sheet
    if not sheet.rate_hz and (rate := search_preamble(_RATE_SETTING, preamble)) and (rate_hz := to_float(rate[1])):
        assumption = f"The rate is {rate_hz:g} Hz, as the lines above the samples say."
        sheet = replace(sheet, rate_hz=rate_hz, assumptions=(*sheet.assumptions, assumption))
    if start := search_preamble(_START_SETTING, preamble):
        with suppress(ValueError):
            sheet = replace(sheet, start_time=parse_date(start[1]) or datetime.fromisoformat(start[1]))
    return sheet


def _sensor_logger(sheet: Sheet, preamble: str) -> Sheet:
    """Only the file's name tells the sensor. The accelerometer's unit depends on the phone."""
    return with_units(sheet, [("[xyz]", "rad/s")]) if "gyroscope" in sheet.path.name.lower() else sheet


def _delsys(sheet: Sheet, preamble: str) -> Sheet:
    """A row is not one instant: each column is packed from the top, at a rate of its own."""
    listed = re.findall(rf"label: (.*?) sampling frequency: {_NUMBER}", preamble, re.IGNORECASE)
    rates = {folded(name): to_float(rate) for name, rate in listed}
    header, column_rates = list(sheet.header), dict(sheet.column_rates)
    for column, name in enumerate(sheet.header):
        if in_name := re.fullmatch(rf"(.*?)\s*{_RATE_IN_NAME}", name):
            header[column], column_rates[column] = in_name[1], to_float(in_name[2])
        elif folded(name) in rates:
            column_rates[column] = rates[folded(name)]
        elif column and _is_delsys_clock(sheet.header[column - 1]) and column not in column_rates:
            times_s = next(sheet.read((column - 1,), None)).samples[:200, 0].astype(float)
            times_s = times_s[times_s == times_s]
            if len(times_s) > 1 and times_s[-1] > times_s[0]:
                column_rates[column] = float(f"{(len(times_s) - 1) / (times_s[-1] - times_s[0]):.6g}")
    clocks = {column: "it is a clock" for column, name in enumerate(header) if _is_delsys_clock(name)}
    return replace(sheet, header=tuple(header), column_rates=column_rates, not_signals={**sheet.not_signals, **clocks})


def _is_delsys_clock(name: str) -> bool:
    return re.search(r"^x\[s\]|timeseries\(s\)$", folded(name)) is not None


_OPEN_BCI = Dialect(
    "OpenBCI",
    r"\A%openbci",
    rate=rf"sample rate = {_NUMBER}",
    not_signals=r"other|notused|(marker|digital|analog)channel.*",
)
# The first that fits counts. OpenBCI's variants are reached only by guesses that lack the one above them.
DIALECTS: tuple[Dialect, ...] = (
    replace(_OPEN_BCI, mark=r"\A%o(pen)?bci", refine=_open_bci_with_any_stamp),
    Dialect("activPAL", r"^(?=.*\btime\b)(?=.*\bx\b).*\bsample index\b", refine=_activpal),
    Dialect("Polar Sensor Logger", r"phone timestamp.*\Wx \[(?-i:G)\]", units=((r"[xyz]\[g\]", "gauss"),)),
    replace(_OPEN_BCI, refine=_open_bci, variant="OpenBCI, last stamp"),
    Dialect(
        "Motion Analysis",
        r"\Afile_type:\W+analog r/c ascii",
        rate=rf"(?:preciserate:|^#rate)\s+{_NUMBER}",
        titles=lambda text: ["Time", *_listed_after(r"name\t")(text)],
        clock=(("time", "s"),),
    ),
    Dialect(
        "activPAL",
        _ACTIVPAL_EVENTS,
        refusal=(
            _ACTIVPAL_EVENTS,
            "its rows are activPAL's events, not a signal. Export its uncompressed acceleration as CSV.",
        ),
        variant="activPAL events",
    ),
    Dialect(
        "Delsys",
        r"trigno discover(?s:.*)\(\d+ ?hz\)",
        units=_DELSYS_UNITS,
        refine=_trigno,
        variant="Trigno Discover 1.4",
    ),
    Dialect(
        "Empatica", r"\A[123]\d{9}(\.\d+)?([,;\t] *[\d.]*)*\n[\d.,;\t ]+\Z", rate=r"\n(\d+(?:\.\d+)?)", refine=_empatica
    ),
    Dialect(
        "LabChart",
        r"\A#?interval=",
        interval=rf"interval=\s*{_NUMBER} ?(\w+)",
        titles=_listed_after("channeltitle="),
        title_units=_listed_after("unitname="),
    ),
    Dialect(
        "Biopac",
        r"^[\d.,]+ m?sec/sample",
        interval=rf"^{_NUMBER} (m?sec)/sample",
        titles=partial(_biopac_lines, 0),
        title_units=partial(_biopac_lines, 1),
        clock=(("sec", "s"), ("millisec", "ms"), ("min", "min")),
    ),
    Dialect("BioSPPy", r"^# labels:=", rate=rf"sampling rate \(hz\):=\s*{_NUMBER}", titles=_listed_after("labels:=")),
    Dialect("OpenSim", r"^endheader", titles=_open_sim_titles),
    Dialect(
        "OpenSim",
        r"\Apathfiletype",
        titles=lambda text: ["Frame#", "Time", *_listed_after(r"frame#\s+time", (".X", ".Y", ".Z"))(text)],
    ),
    Dialect(
        "Qualisys",
        r"\Ano_of_frames(?s:.*)^marker_names",
        rate=rf"^frequency\s+{_NUMBER}",
        titles=_listed_after("marker_names", (".X", ".Y", ".Z")),
    ),
    Dialect(
        "Qualisys",
        r"\A(file_version|no_of_(frames|samples))",
        rate=rf"^frequency\s+{_NUMBER}",
        titles=_listed_after("channel_names"),
    ),
    replace(_OPEN_BCI, variant="OpenBCI, no stamp"),
    Dialect("OpenSignals", r"^#\s*opensignals", not_signals=r"(device\d+\.)?(nseq|di|do|[io]\d)", refine=_open_signals),
    Dialect(
        "Shimmer", r"_timestamp\w*_(un)?cal\b|shimmer_\w+", not_signals=r".*(timestamp|eventmarker|status|packet).*"
    ),
    Dialect(
        "Delsys",
        r"sampling frequency: .* domain unit|x ?\[s\]|trigno discover"
        rf"|^(?!.*\b(t|time\w*)\b).*(emg|acc|gyro)[^,;\t(]*{_RATE_IN_NAME}",
        units=_DELSYS_UNITS,
        refine=_delsys,
    ),
    Dialect(
        "Xsens MT",
        r"^//.*\n(?s:.*)^\W*((packet)?counter|.*sampletimefine)",
        rate=rf"(?:sample|update) ?rate:\s*{_NUMBER}",
        clock=(("counter", "samples"), ("packetcounter", "samples"), ("sampletimefine", "100us")),
        not_signals=r"(packet)?counter|sampletime\w+|latitude|longitude|altitude|status\w*|utc.*|year|month|day|second|rssi",
        units=(_XSENS_ACC, (_XSENS_GYR, "rad/s")),
    ),
    Dialect(
        "Movella DOT",
        r"sampletimefine",
        rate=rf"outputrate:\W*{_NUMBER}",
        start=(r"starttime:\W*([\d-]+[ _T][\d:.]+ ?(?:[-+]\d{4})?)",),
        not_signals=r"packetcounter|status\w*|clipcount\w+|sampletimecoarse",
        refine=_sample_time_fine,
    ),
    Dialect(
        "ActiGraph",
        r"data file created by actigraph",
        rate=rf" at {_NUMBER} hz",
        start=(r"start date\W+([\d/.-]+)", r"start time\W+([\d:]+)"),
        names=("Accelerometer X", "Accelerometer Y", "Accelerometer Z"),
        units=((r"accelerometer[xyz]", "g"), (r"gyroscope[xyz]", "deg/s")),
        refusal=(
            r"epoch period \(hh:mm:ss\)\W+(?!00:00:00)\d",
            "holds ActiGraph epoch counts, not raw acceleration. In ActiLife, export the raw data as CSV.",
        ),
    ),
    Dialect(
        "GENEActiv",
        r"^device type\W+geneactiv",
        rate=rf"measurement frequency\W+{_NUMBER}",
        names=("x", "y", "z", "lux", "button", "temperature"),
        not_signals=r"lux|button|temperature",
        units=(("[xyz]", "g"),),
    ),
    Dialect(
        "Vicon",
        r"^\W*frame\W+sub ?frame",
        rate=rf"^\W*{_NUMBER}\W*$(?!(?s:.*)^\W*\d+\W*$)",  # the last one, for events have their own
        not_signals=r"(sub)?frame",
        has_sections=True,
    ),
    Dialect("phyphox", r"^\W*time \(s\).*absolute", not_signals=r"absolute.*"),
    Dialect("Sensor Logger", r"\Atime\Wseconds_elapsed\W", refine=_sensor_logger),
)
PLAIN = Dialect(
    "",
    "",
    rate=rf"sampl(?:e|ing)[ _]?(?:rate|frequency)(?: ?[(\[]hz[)\]])?\W{{1,4}}{_NUMBER}(?! ?k|[.,]?\d| \d{{3}}\b)",
)


def find_dialect(preamble: str, guesses: Guesses) -> Dialect:
    known = (dialect for dialect in DIALECTS if dialect.key not in guesses.unknown_dialects)
    plain = replace(PLAIN, refine=_with_settings) if guesses.finds_settings_above else PLAIN
    return next((dialect for dialect in known if search_preamble(dialect.mark, preamble)), plain)
