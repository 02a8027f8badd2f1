"""What openpyxl does not tell of a sheet that it reads row by row: its merged cells, and its formulas with no value."""

import re
from collections import defaultdict
from typing import NamedTuple

Cell = tuple[int, int]  # its row and its column, from 1

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell ref=\"([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)\"")
_FORMULA = re.compile(
    rb"<(?:\w+:)?c (?P<attributes>[^<>]*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)"
    rb"\s*(?:<(?:\w+:)?v>(?P<value>[^<]*))?"
)
_PLACE = re.compile(rb"\br=\"([A-Z]{1,3})(\d+)\"")
_TO_BE_CALCULATED = re.compile(rb"fullCalcOnLoad=\"(?:1|true)\"")


class Merge(NamedTuple):
    column: int  # its first
    last_row: int


def merges_by_first_row(sheet_xml: bytes) -> dict[int, list[Merge]]:
    merges = defaultdict(list)
    for letters, first_row, last_row in _MERGED.findall(sheet_xml):
        merges[int(first_row)].append(Merge(_column(letters), int(last_row)))
    return dict(merges)


def formulas_without_values(sheet_xml: bytes, workbook_xml: bytes) -> set[Cell]:
    """Programs that cannot calculate leave the values out, or write 0 for all and ask Excel to calculate them."""
    formulas = list(_FORMULA.finditer(sheet_xml)) if re.search(rb"[<:]f[ >/]", sheet_xml) else []
    are_placeholders = _TO_BE_CALCULATED.search(workbook_xml) and all(each["value"] == b"0" for each in formulas)
    places = (
        _PLACE.search(each["attributes"])
        for each in formulas
        if are_placeholders or not (each["value"] or b't="str"' in each["attributes"])  # a text may well be empty
    )
    return {(int(place[2]), _column(place[1])) for place in places if place}


def _column(letters: bytes) -> int:
    from openpyxl.utils import column_index_from_string

    return int(column_index_from_string(letters.decode()))
