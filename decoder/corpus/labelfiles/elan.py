"""ELAN's .eaf."""

import logging
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath
from urllib.parse import unquote
from xml.etree import ElementTree

from actdec.base.errors import ActdecError
from actdec.base.names import folded
from actdec.decoder.corpus.labelfiles.marks import Mark
from actdec.decoder.corpus.records import Segment

logger = logging.getLogger(__name__)

TIER = "actdec"


def is_eaf(text: str) -> bool:
    return "<ANNOTATION_DOCUMENT" in text[:2000]


def read_marks(path: Path, text: str, signal_names: Sequence[str] = ()) -> list[Mark]:
    """An annotation without text has its tier's name as its label. `signal_names` are the stems of the signal files."""
    try:
        if "<!DOCTYPE" in text:
            raise ValueError("it declares entities, as no ELAN file does")
        root = ElementTree.fromstring(text[text.index("<ANNOTATION_DOCUMENT") :])
        spans_ms, origin_ms, marks = _spans_ms(root), _origin_ms(path, root, signal_names), []
        for tier in root.iter("TIER"):
            name = tier.attrib["TIER_ID"]
            for annotation in tier.iterfind("ANNOTATION/*"):
                place = f"{path}, annotation {annotation.get('ANNOTATION_ID')}"
                if annotation.get("ANNOTATION_ID") not in spans_ms:
                    logger.warning("%s: has no time, nor anything that gives it one, and is left out.", place)
                    continue
                start_s, end_s = ((origin_ms + each) / 1000 for each in spans_ms[annotation.attrib["ANNOTATION_ID"]])
                marks.append(
                    Mark(start_s, end_s, (annotation.findtext("ANNOTATION_VALUE") or "").strip() or name, place, name)
                )
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ActdecError(f"{path}: is a damaged ELAN file ({error}). Save it again from ELAN.") from None
    return marks


def _origin_ms(path: Path, root: ElementTree.Element, signal_names: Sequence[str]) -> int:
    """Where ELAN's time begins within the signal's file, if that was linked and given an offset."""
    origins_ms = {}
    for linked in root.iterfind("HEADER/*"):
        if address := linked.get("LINK_URL") or linked.get("MEDIA_URL"):
            is_media = linked.get("MIME_TYPE", "").startswith("video")
            origins_ms[folded(PureWindowsPath(unquote(address)).stem), is_media] = int(linked.get("TIME_ORIGIN", 0))
    own = [origins_ms[key] for name in signal_names if (key := (folded(name), False)) in origins_ms]
    if signal_names and not own and any(origin for (_, is_media), origin in origins_ms.items() if not is_media):
        logger.warning(
            f"{path}: gives a linked file an offset, which is not used: that file is not named like the signal."
        )
    return own[0] if own else 0


def _spans_ms(root: ElementTree.Element) -> dict[str, tuple[float, float]]:
    """By annotation. Those that were never aligned share their neighbours' time evenly, as ELAN shows them."""
    slots = list(root.iter("TIME_SLOT"))
    times_ms = {
        slot.attrib["TIME_SLOT_ID"]: float(slot.attrib["TIME_VALUE"]) for slot in slots if slot.get("TIME_VALUE")
    }
    spans_ms, children = dict[str, tuple[float, float]](), defaultdict(list)
    tiers = list(root.iter("TIER"))
    for tier in tiers:
        edges = {
            each.attrib["ANNOTATION_ID"]: (each.attrib["TIME_SLOT_REF1"], each.attrib["TIME_SLOT_REF2"])
            for each in tier.iterfind("ANNOTATION/ALIGNABLE_ANNOTATION")
        }
        following = dict(edges.values())
        for first in [slot for slot in following if slot in times_ms]:
            chain = [first, following[first]]
            while chain[-1] not in times_ms and chain[-1] in following and len(chain) <= len(slots):
                chain.append(following[chain[-1]])
            if chain[-1] in times_ms:
                step_ms = (times_ms[chain[-1]] - times_ms[first]) / (len(chain) - 1)
                times_ms |= {slot: times_ms[first] + n * step_ms for n, slot in enumerate(chain[1:-1], start=1)}
        spans_ms |= {
            key: (times_ms[a], times_ms[b]) for key, (a, b) in edges.items() if a in times_ms and b in times_ms
        }
        for each in tier.iterfind("ANNOTATION/REF_ANNOTATION"):
            children[tier.attrib["TIER_ID"], each.attrib["ANNOTATION_REF"]].append(each)
    for _ in tiers:  # a parent's tier may come after its child's
        for (_, parent), own in children.items():
            if parent in spans_ms:
                start_ms, step_ms = spans_ms[parent][0], (spans_ms[parent][1] - spans_ms[parent][0]) / len(own)
                for n, key in enumerate(_in_order(own)):
                    spans_ms[key] = start_ms + n * step_ms, start_ms + (n + 1) * step_ms
    return spans_ms


def _in_order(siblings: list[ElementTree.Element]) -> list[str]:
    following = {each.get("PREVIOUS_ANNOTATION"): each.attrib["ANNOTATION_ID"] for each in siblings}
    order: list[str] = []
    while (key := following.pop(order[-1] if order else None, None)) is not None:
        order.append(key)
    return order if len(order) == len(siblings) else [each.attrib["ANNOTATION_ID"] for each in siblings]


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
