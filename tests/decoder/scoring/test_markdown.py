import pytest
from markdown_it import MarkdownIt

from actdec.decoder.corpus.records import Segment
from actdec.decoder.scoring.markdown import confusion_table, markdown_table
from actdec.decoder.scoring.measures import tally


@pytest.mark.parametrize("label", ["<script>", "a|b", "*a* __b__", "[a](b)", "`a`", "&amp;", "SIT_TO_STAND", "~~a~~"])
def test_a_label_stays_text_when_rendered(label):
    tokens = MarkdownIt().enable(["table", "strikethrough"]).parse(markdown_table(["Activity", "N"], [[label, 1]]))
    cells = [[(part.type, part.content) for part in token.children] for token in tokens if token.type == "inline"]
    assert cells[2:] == [[("text", label)], [("text", "1")]]


def test_the_confusion_matrix_has_the_reference_in_its_rows():
    reference = [Segment(0, 1, "run"), Segment(1, 1, "sit_down"), Segment(2, 1, "sit_down")]
    decoded = [Segment(0, 1, "sit_down"), Segment(1, 1, "sit_down"), Segment(5, 1, "run")]
    assert confusion_table(tally(reference, decoded, 6)).splitlines() == [
        "| Reference  |  1 |  2 | deleted |",
        "| :--------- | -: | -: | ------: |",
        "| 1 run      |  . |  1 |       . |",
        "| 2 sit_down |  . |  1 |       1 |",
        "| inserted   |  1 |  . |       . |",
    ]
