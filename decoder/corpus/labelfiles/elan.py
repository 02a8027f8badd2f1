"""ELAN's .eaf."""

from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from actdec.decoder.corpus.labelfiles.marks import Mark
from actdec.decoder.corpus.records import Segment
from actdec.frontend.errors import ActdecError

TIER = "actdec"


def read_marks(path: Path, text: str) -> list[Mark]:
    """An annotation without text has its tier's name as its label."""
    try:
        if "<!DOCTYPE" in text:
            raise ValueError("it declares entities, as no ELAN file does")
        root = ElementTree.fromstring(text[text.index("<ANNOTATION_DOCUMENT") :])
        slots_ms = {slot.get("TIME_SLOT_ID"): slot.get("TIME_VALUE") for slot in root.iter("TIME_SLOT")}
        by_id = {each.get("ANNOTATION_ID"): each for each in root.iterfind("TIER/ANNOTATION/*")}
        marks = []
        for tier in root.iter("TIER"):
            name = tier.attrib["TIER_ID"]
            for annotation in tier.iterfind("ANNOTATION/*"):
                place, timed = f"{path}, annotation {annotation.get('ANNOTATION_ID')}", annotation
                for _ in range(len(root)):  # a dependent annotation has its parent's times
                    timed = by_id[timed.get("ANNOTATION_REF")] if "ANNOTATION_REF" in timed.attrib else timed
                start_ms, end_ms = (slots_ms[timed.get(f"TIME_SLOT_REF{number}")] for number in (1, 2))
                if start_ms is not None and end_ms is not None:  # or it is part of a subdivision that was never aligned
                    label = (annotation.findtext("ANNOTATION_VALUE") or "").strip() or name
                    marks.append(Mark(int(start_ms) / 1000, int(end_ms) / 1000, label, place, name))
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ActdecError(f"{path}: is a damaged ELAN file ({error}). Save it again from ELAN.") from None
    return marks


def format_segments(segments: Sequence[Segment]) -> str:
    add = ElementTree.SubElement
    schema = {
        "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
        "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv2.8.xsd",
    }
    root = ElementTree.Element(
        "ANNOTATION_DOCUMENT", schema, AUTHOR="", DATE="2000-01-01T00:00:00Z", FORMAT="2.8", VERSION="2.8"
    )
    header = add(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    add(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(len(segments))
    order, tier = add(root, "TIME_ORDER"), add(root, "TIER", LINGUISTIC_TYPE_REF="default-lt", TIER_ID=TIER)
    for number, segment in enumerate(segments, start=1):
        slots = {"TIME_SLOT_REF1": f"ts{2 * number - 1}", "TIME_SLOT_REF2": f"ts{2 * number}"}
        for slot, time_s in zip(slots.values(), (segment.onset_s, segment.end_s), strict=True):
            add(order, "TIME_SLOT", TIME_SLOT_ID=slot, TIME_VALUE=str(round(1000 * round(time_s, 4))))
        annotation = add(add(tier, "ANNOTATION"), "ALIGNABLE_ANNOTATION", slots, ANNOTATION_ID=f"a{number}")
        add(annotation, "ANNOTATION_VALUE").text = segment.label
    add(root, "LINGUISTIC_TYPE", GRAPHIC_REFERENCES="false", LINGUISTIC_TYPE_ID="default-lt", TIME_ALIGNABLE="true")
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"
