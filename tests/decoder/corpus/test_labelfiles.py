from datetime import datetime, timedelta

import edfio
import kaldiio
import numpy as np
import openpyxl
import pympi
import pytest
import soundfile
from praatio import textgrid

from actdec.base.errors import ActdecError
from actdec.base.options import parse_values
from actdec.decoder.corpus.datadir import write_data_dir
from actdec.decoder.corpus.labelfiles.label_options import OUTPUT_FORMATS, LabelOptions
from actdec.decoder.corpus.labelfiles.writing import export_texts
from actdec.decoder.corpus.manifest import read_manifest
from actdec.decoder.corpus.records import Segment
from actdec.frontend.readers.read_options import ReadOptions

START = datetime(2024, 3, 13, 23, 59, 58)
TRUTH = [(1, 2.5, "knee bend"), (4, 6, "Übung")]
AWKWARD = [(0, 1, "=1+1"), (1, 2.25, 'say "ah", <now> & 50%20'), (3, 4.5, "3"), (7, 8, "Übung; links")]


def spans(segments):
    return [(round(s.onset_s, 3), round(s.end_s, 3), s.label) for s in segments]


@pytest.fixture
def read(tmp_path):
    """Reads a label file, given as text or already written, for a signal of 10 s at 10 Hz."""
    np.save(tmp_path / "day.npy", np.zeros((100, 2)))

    def read(text=None, name="labels.txt", signal="day.npy", **options):
        if text is not None:
            (tmp_path / name).write_text(text, "utf-8")
        (tmp_path / "manifest.csv").write_text(f"recording,subject,signal,labels\nday,s,{signal},{name}\n")
        reading = ReadOptions(rate=10, start_time=START.isoformat())
        return spans(
            read_manifest(tmp_path / "manifest.csv", reading, LabelOptions(**parse_values(LabelOptions, options)))[
                0
            ].segments
        )

    return read


TABLES = {
    "duration": "Onset,Duration,Activity\n1,1.5,knee bend\n4,2,Übung\n",
    "milliseconds": "label;begin (ms);end (ms)\nknee bend;1000;2500\nÜbung;4000;6000\n",
    "samples": "start_sample,end_sample,exercise\n10,25,knee bend\n40,60,Übung\n",
    "quoted": '"1"\t"2.5"\t"knee bend"\n"4"\t"6"\t"Übung"\n',
    "times of day": "start,end,label\n23:59:59,00:00:00.5,knee bend\n00:00:02,00:00:04,Übung\n",
    "dates": "start,end,label\n13/03/2024 23:59:59,14/03/2024 00:00:00.5,knee bend\n14/03/2024 00:00:02,14/03/2024 00:00:04,Übung\n",
    "no header": "1,2.5,knee bend\n4,6,Übung\n",
    "Audacity": "1,0\t2,5\tknee bend\n\\\t100\t200\n3.0\t3.0\ta point\n4\t6\tÜbung\n",
    "ELAN": "moves\tP1\t00:00:01.000\t1.0\t00:00:02.500\t2.5\tknee bend\nmoves\t\t4000\t6000\t2000\tÜbung\n",
    "BIDS": "onset\tduration\ttrial_type\tvalue\n1\t1.5\tgo\tknee bend\n3\tn/a\tgo\tbeep\n4\t2\tgo\tÜbung\n",
    "BORIS": "Observation id,x\n\nTime,Subject,Behavior,Status\n1,a,knee bend,START\n2.5,a,knee bend,STOP\n4,a,Übung,START\n6,a,Übung,STOP\n",
    "minutes": "start (min),duration (s),label\n0.0166667,1.5,knee bend\n0.0666667,2,Übung\n",
    "a unit for each column": "start (ms),duration (s),label\n1000,1.5,knee bend\n4000,2,Übung\n",
    "a unit in an unknown header": "Anfang [ms];Ende [ms];Was\n1000;2500;knee bend\n4000;6000;Übung\n",
    "Praat's table": "tmin\ttier\ttext\ttmax\n1\ta\tknee bend\t2.5\n4\ta\tÜbung\t6\n",
    "the label first": "knee bend\t1\t2.5\nÜbung\t4\t6\n",
    "ELAN with a participant's number": "a\t07\t1000\t2500\tknee bend\tp.eaf\na\t07\t4000\t6000\t2000\tÜbung\n",
    "BIDS without a type": "onset\tduration\ttrial_type\n1\t1.5\tknee bend\n3\t1\tn/a\n4\t2\tÜbung\n",
    "a study's files": "file,start,end,label\nday.npy,1,2.5,knee bend\nb.npy,7,8,x\nC:\\a\\day.npy,4,6,Übung\n",
    "a study's subjects": "subject,start,end,label\ns,1,2.5,knee bend\nt,7,8,x\nS,4,6,Übung\n",
    "BORIS's observations": (
        "Observation id,Time,Behavior,Status\nday,1,knee bend,START\nday,2.5,knee bend,STOP\nb,7,x,START\nb,8,x,STOP\n"
        "day,4,Übung,START\nday,6,Übung,STOP\n"
    ),
    "CTM": ";; two recordings\nother 1 0 1 x\nday 1 1 1.5 knee%20bend 0.9\nday 1 4 2 Übung\n",
}


@pytest.mark.parametrize("kind", TABLES)
def test_each_kind_of_table(read, kind):
    assert read(TABLES[kind]) == TRUTH


def test_times_that_could_be_of_the_day_or_since_the_start_are_refused_until_settled(read):
    with pytest.raises(ActdecError, match="--label-unit"):
        read("start,end,label\n0:00:01,0:00:02.5,knee bend\n0:00:04,0:00:06,Übung\n")
    assert read(label_unit="s") == TRUTH


@pytest.mark.parametrize(
    ("line", "label"),
    [
        ("{}\t{}\tsquat, 10 reps", "squat, 10 reps"),
        ("{};{};squat, 3x10", "squat, 3x10"),
        ("Exercise\t\t00:00:0{}.000\t00:00:0{}.000\thold", "hold"),
    ],
)
def test_labels_with_the_words_of_a_log_are_no_log(read, line, label):
    assert read(f"{line.format(1, 2)}\n{line.format(4, 6)}\n") == [(1, 2, label), (4, 6, label)]


def test_elan_annotations_that_are_numbers(read):
    assert read("a\t\t1000\t2500\t1500\t3\tp.eaf\na\t\t4000\t6000\t5\tp.eaf\n") == [(1, 2.5, "3"), (4, 6, "5")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("start,duration,label\n1,0:05,a\n", "hours, minutes and seconds"),
        ("a\t\t00:00:01:12\t00:00:02:12\tb\n", "video frames"),
        ("subject,start,end,label\nt,1,2,a\nu,3,4,a\n", "several subjects"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, cause):
    with pytest.raises(ActdecError, match=cause):
        read(text)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.eaf", ""),
        ("a.TextGrid", "\n"),
        ("a.json", ""),
        ("a.json", 'export:\n[{"label": [\n{"timeserieslabels": ["up"]}]}]'),
    ],
)
def test_a_failed_export_does_not_pass_for_no_exercise(read, name, text):
    with pytest.raises(ActdecError, match="Export it again"):
        read(text, name)


def test_boris_time_offset_is_no_end_wherever_it_stands(read):
    assert read("Stop (s),Start (s),Behavior,Time offset (s),Observation id\n3,1.5,squat,0,day\n") == [
        (1.5, 3, "squat")
    ]


def test_samples_are_the_rows_of_their_own_sensor(tmp_path):
    """It has the lower rate, starts 2 s late, and loses 3 s."""
    for name, times_s in {"fast": np.arange(1000) / 50, "slow": 2 + np.r_[0:50, 80:150] / 10}.items():
        (tmp_path / f"{name}.csv").write_text(f"time_s,{name}\n" + "".join(f"{t},{t * 7 % 3}\n" for t in times_s))
    (tmp_path / "labels.csv").write_text("start_row,end_row,label,reps\n10,50,a,3\n50,70,b,\n")
    (tmp_path / "m.csv").write_text("recording,subject,signal,labels\nr,s,fast.csv,\nr,s,slow.csv,labels.csv\n")
    segments = read_manifest(tmp_path / "m.csv")[0].segments
    assert (spans(segments), segments[0].repetitions) == ([(3, 7, "a"), (10, 12, "b")], 3)


def test_times_of_day_on_a_signal_without_a_date(tmp_path):
    (tmp_path / "a.csv").write_text("time,x\n" + "".join(f"10:00:{n / 10:04.1f},{n % 7}\n" for n in range(100)))
    (tmp_path / "labels.csv").write_text("start,end,label\n10:00:01,10:00:02.5,a\n")
    (tmp_path / "m.csv").write_text("recording,subject,signal,labels\nr,s,a.csv,labels.csv\n")
    assert spans(read_manifest(tmp_path / "m.csv")[0].segments) == [(1, 2.5, "a")]


def test_a_faulty_first_line_is_not_taken_for_a_title(read):
    assert read("Session 1\n1\t2.5\tknee bend\n4\t6\tÜbung\n") == TRUTH
    with pytest.raises(ActdecError, match="line 1"):
        read("n/a\t2.5\tknee bend\n4\t6\tÜbung\n")


def test_another_code_page(read, tmp_path, monkeypatch):
    monkeypatch.setenv("ACTDEC_ENCODING", "cp1251")
    (tmp_path / "labels.txt").write_text("1\t2\tшиш\n", "cp1251")
    assert read() == [(1, 2, "шиш")]


def test_a_workbook(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["Session 1"],
        [],
        ["Start", "End", "Label"],
        *([START + timedelta(seconds=t) for t in s[:2]] + [s[2]] for s in TRUTH),
    ):
        book.active.append(row)
    book.save(tmp_path / "labels.xlsx")
    assert read(name="labels.xlsx") == TRUTH


def test_edf_annotations_and_gaps(read, tmp_path):
    annotations = [edfio.EdfAnnotation(start, end - start, label) for start, end, label in TRUTH]
    edfio.Edf([edfio.EdfSignal(np.arange(100.0), 10, label="x")], annotations=annotations).write(
        path := tmp_path / "day.edf"
    )
    assert read(name="day.edf", signal="day.edf") == TRUTH
    path.write_bytes(path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+9\x14\x14\x00", b"+99\x14\x14"))
    blocks = list(read_manifest(tmp_path / "manifest.csv")[0].recording.blocks())
    assert [block.start_sample for block in blocks[-2:]] == [80, 990]
    np.testing.assert_allclose(blocks[-1].samples[:, 0], np.arange(90, 100), atol=0.01)


@pytest.mark.parametrize("clock", ["time", "row"])
def test_a_label_column(read, clock):
    labels = [next((label for start, end, label in TRUTH if start <= n / 10 < end), "0") for n in range(100)]
    text = f"{clock},x,what\n" + "".join(f"{n / 10},{n % 7},{label}\n" for n, label in enumerate(labels))
    assert read(text, "day.csv", "day.csv", label_column="what") == TRUTH


@pytest.mark.parametrize(
    ("rows", "cause", "remedy", "mended"),
    [
        ("1,3,a\n2,4,b", "line 3.*overlaps.*--overlaps", {"overlaps": "trim"}, [(1, 2, "a"), (2, 4, "b")]),
        ("1,3,a\n20,24,b", "line 3.*outside.*--outside", {"outside": "drop"}, [(1, 3, "a")]),
        (
            "1,2,a b\n3,4,A_b",
            "line 3.*case or spacing.*--spellings",
            {"spellings": "merge"},
            [(1, 2, "a b"), (3, 4, "a b")],
        ),
        ("1,2,a\n3,4,A", "line 3", {"rename": "A=background"}, [(1, 2, "a"), (3, 4, "background")]),
    ],
)
def test_a_fault_is_placed_and_can_be_mended(read, rows, cause, remedy, mended):
    with pytest.raises(ActdecError, match=cause):
        read(f"start,end,label\n{rows}\n")
    assert read(**remedy) == mended


def test_a_tier_is_chosen_by_a_flag(read):
    with pytest.raises(ActdecError, match=r"left, right.*--tier"):
        read("left\t1000\t2000\ta\nright\t1500\t3000\t\n")
    assert read(tier="Right") == [(1.5, 3, "right")]


def export(kind, folder, name="day"):
    segments = [Segment(start, end - start, label, 1, 0.5) for start, end, label in AWKWARD]
    ((path, text),) = export_texts([kind], {name: segments}, {name: 10.0}).items()
    (folder / kind).mkdir(exist_ok=True)
    (folder / path).write_text(text, "utf-8")
    return path


@pytest.mark.parametrize("kind", OUTPUT_FORMATS)
def test_what_is_written_is_read_back(read, tmp_path, kind):
    assert read(name=export(kind, tmp_path)) == AWKWARD


def test_other_programs_read_what_is_written(tmp_path):
    in_ms = pympi.Eaf(str(tmp_path / export("elan", tmp_path))).get_annotation_data_for_tier("actdec")
    assert sorted((start / 1000, end / 1000, label) for start, end, label in in_ms) == AWKWARD
    grid = textgrid.openTextgrid(str(tmp_path / export("textgrid", tmp_path)), includeEmptyIntervals=False)
    assert list(map(tuple, grid.getTier("actdec").entries)) == AWKWARD
    assert grid.maxTimestamp == 10.0 > AWKWARD[-1][1]
    assert "\t'=1+1\t" in (tmp_path / export("bids", tmp_path)).read_text("utf-8")


def test_a_recordings_name_never_leads_out_of_the_folder(tmp_path):
    assert (tmp_path / export("ctm", tmp_path, "../../x")).resolve().parent == tmp_path / "ctm"


def test_kaldiio_loads_a_data_directory(read, tmp_path):
    counts = np.arange(200, dtype=np.int16).reshape(100, 2)
    soundfile.write(tmp_path / "day.wav", counts, 10)
    read(TABLES["duration"], signal="day.wav")
    write_data_dir(read_manifest(tmp_path / "manifest.csv"), data := tmp_path / "data")
    (_, (rate_hz, first)), _ = kaldiio.load_scp_sequential(str(data / "wav.scp"), segments=str(data / "segments"))
    assert rate_hz == 10
    np.testing.assert_array_equal(first, counts[10:25])
