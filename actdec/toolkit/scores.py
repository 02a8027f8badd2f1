"""The measures, and their Markdown tables."""

from actdec.decoder.scoring.bootstrap import DRAWS, difference_interval
from actdec.decoder.scoring.evaluation import evaluate, pooled, read_decoded
from actdec.decoder.scoring.folds import natural_order
from actdec.decoder.scoring.markdown import (
    as_text,
    count_rows,
    count_table,
    decimal,
    false_set_table,
    markdown_table,
    percent,
    score_tables,
    summary_cells,
    summary_table,
    table_of,
)
from actdec.decoder.scoring.measures import CountErrors, Tally, match_events

__all__ = [
    "DRAWS",
    "CountErrors",
    "Tally",
    "as_text",
    "count_rows",
    "count_table",
    "decimal",
    "difference_interval",
    "evaluate",
    "false_set_table",
    "markdown_table",
    "match_events",
    "natural_order",
    "percent",
    "pooled",
    "read_decoded",
    "score_tables",
    "summary_cells",
    "summary_table",
    "table_of",
]
