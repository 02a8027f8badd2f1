from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.scoring.timeline import text_timeline
from actdec.frontend.recording import Recording


def test_two_segments_in_a_row_and_a_very_short_one_show():
    entry = Entry(Recording("day", ("x",), 1.0, list, 10), "7", (Segment(1, 3, "jump"), Segment(4, 2, "jump")))
    lines = text_timeline([entry], {"day": [Segment(1, 5, "jump"), Segment(9.9, 0.1, "walk")]}, width=22).splitlines()
    assert lines[1:3] == ["  reference .AaaAa....", "  decoded   .Aaaaa...B"]
    assert "A=jump  B=walk" in lines[4]
