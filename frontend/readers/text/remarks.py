"""Columns that are empty but for a remark here and there. The rows by which a table is judged may show none."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from actdec.base.errors import ActdecError
from actdec.frontend.readers.text.cells import NumberedRow, is_comment, is_number, is_text, split_rows
from actdec.frontend.readers.text.table_lines import TableLines

_ENOUGH_CELLS = 20


def find_remarks(
    table: TableLines, delimiter: str, rows: Sequence[NumberedRow], body: Sequence[Sequence[str]], width: int
) -> dict[int, str]:
    """Each such column's first remark. One may lie beyond `width`, where rows without a remark lack its cell."""
    found: dict[int, list[str]] = {
        column: []
        for column in range(width + 1)
        if 2 * sum(any(cells[column : column + 1]) for cells in body) < len(body)
        and any(len(cells) > column and is_text(cells[column]) for _, cells in rows)  # such as its name
    }
    numeric = [column for column in range(width) if all(is_number("".join(c[column : column + 1])) for c in body)]
    for cells in _rows(table, delimiter) if found and numeric and delimiter != " " else ():
        if len(cells) >= width and all(is_number(cells[column]) for column in numeric):
            for column, own in found.items():
                own += filter(None, cells[column : column + 1])
            if all(len(own) >= _ENOUGH_CELLS for own in found.values()):
                break
    texts = {column: list(filter(is_text, own)) for column, own in found.items()}
    return {c: own[0] for c, own in texts.items() if own and len(own) >= sum(map(is_number, found[c]))}


def _rows(table: TableLines, delimiter: str) -> Iterator[list[str]]:
    """Those of the first chunk, which are some tens of thousands."""
    with suppress(ActdecError):  # reading the samples will say what is wrong
        rows = split_rows(next(table.chunks(), b"").decode(), delimiter, table.path)
        yield from (cells for _, cells in rows if not is_comment(cells))
