import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pytest

from actdec.base.errors import ActdecError
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal
from actdec.frontend.readers.text.workbook import workbook_text, workbook_texts

VALUES = np.random.default_rng(0).normal(size=(200, 3)).round(3)


def save(path, rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize("empty", [[0], [49], [199], list(range(20, 190))], ids=["first", "one", "last", "most"])
def test_an_empty_last_cell_is_a_missing_value(tmp_path, empty):
    rows = [[n / 100, *own[: 2 if n in empty else 3]] for n, own in enumerate(VALUES.tolist())]
    expected = VALUES.copy()
    expected[empty, 2] = np.nan
    recording = open_signal(save(tmp_path / "a.xlsx", [["A trial"], [], ["time", "x", "y", "z"], *rows]))
    assert recording.channels == ("x", "y", "z")
    np.testing.assert_allclose(recording.read_samples(), expected, atol=1e-6)


def test_every_visible_sheet_is_given_in_order(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "week 2"
    book.active.append(["squat", 10])
    book.create_sheet("lists").sheet_state = "hidden"
    book.create_sheet("week 1").append(["lunge", 8])
    book.save(tmp_path / "a.xlsx")
    assert list(workbook_texts(tmp_path / "a.xlsx").items()) == [("week 2", "squat\t10\n"), ("week 1", "lunge\t8\n")]


@pytest.mark.parametrize("cells", ['<c t="s"><v>0</v></c>' * 3, '<c r="XFD{n}"><v>1</v></c>'], ids=["long", "wide"])
@pytest.mark.parametrize("read", [workbook_text, workbook_texts, open_signal])
def test_a_small_workbook_that_stands_for_gigabytes_is_refused(tmp_path, cells, read):
    namespace = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    rows = "".join(f'<row r="{n}">{cells.format(n=n)}</row>' for n in range(1, 10_001))
    own = {
        "xl/sharedStrings.xml": f"<sst {namespace}><si><t>{'a' * 32_000}</t></si></sst>",
        "xl/worksheets/sheet1.xml": f'<worksheet {namespace}><dimension ref="A1"/><sheetData>{rows}</sheetData></worksheet>',
    }
    with zipfile.ZipFile(save(tmp_path / "a.xlsx", [["a"]])) as plain, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as big:
        strings = '<Override PartName="/xl/sharedStrings.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"/>'
        own["[Content_Types].xml"] = (
            plain.read("[Content_Types].xml").decode().replace("</Types>", strings + "</Types>")
        )
        for name, content in ({name: plain.read(name) for name in plain.namelist()} | own).items():
            big.writestr(name, content)
    tracemalloc.start()
    with pytest.raises(ActdecError, match="more than 128 MB of text"):
        read(tmp_path / "b.xlsx")
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < 60e6


def test_another_zip_is_not_called_a_broken_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.export", "w") as archive:
        archive.writestr("acc.csv", "1,2,3\n")
    with pytest.raises(ActdecError, match="a zip archive that holds no Excel workbook"):
        open_signal(tmp_path / "a.export")


@pytest.fixture
def with_chart_and_hidden_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.sheet_state = "hidden"
    for sheet, rate_hz in ((book.active, 10), (book.create_sheet("data"), 50)):
        for row in [["time", "x", "y", "z"], *([n / rate_hz, *own] for n, own in enumerate(VALUES.tolist()))]:
            sheet.append(row)
    book.create_chartsheet("plot", 0).add_chart(openpyxl.chart.LineChart())
    book.active = 2
    book.save(tmp_path / "a.xlsx")
    return tmp_path / "a.xlsx"


def test_the_first_visible_sheet_is_read_unless_another_is_named(with_chart_and_hidden_sheet):
    assert open_signal(with_chart_and_hidden_sheet).rate_hz == 50
    assert workbook_text(with_chart_and_hidden_sheet).splitlines()[2].startswith("0.02")
    assert open_signal(with_chart_and_hidden_sheet, ReadOptions(dataset="Sheet")).rate_hz == 10


@pytest.mark.parametrize("flag", ["--dataset", "--log-sheet"])
def test_a_chart_is_no_table(run, with_chart_and_hidden_sheet, flag):
    message = run("info", with_chart_and_hidden_sheet, flag, "plot", status=1).err
    assert "'plot' is a chart. Name one that has cells: Sheet, data." in message
