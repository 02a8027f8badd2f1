"""results.py OUT FIGURES... --against FILE --command WORD...: RESULTS.md, and on the terminal the comparison."""

import argparse
import json
import re
from pathlib import Path

from steps.results import write_page

from actdec.toolkit.scores import decimal, markdown_table
from actdec.toolkit.script import plain_messages


def stored_figures(page: Path) -> dict[str, str]:
    return dict(re.findall(r"^\| (\S.*?) +\| +(-?[\d.]+) \|$", page.read_text("utf-8"), re.MULTILINE))


def comparison(now: dict[str, str], before: dict[str, str]) -> str:
    def change(title: str) -> str:
        is_known = title in before and now[title][-1].isdigit()
        return f"{round(float(now[title]) - float(before[title]), 3):+g}" if is_known else ""

    rows = [[title, before.get(title, ""), value, change(title)] for title, value in now.items()]
    return markdown_table(["Measure", "Before", "Now", "Change"], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("figures", type=Path, nargs="+")
    parser.add_argument("--against", type=Path, required=True)
    parser.add_argument("--command", nargs=argparse.REMAINDER, required=True)
    arguments = parser.parse_args()
    with plain_messages():
        before = stored_figures(arguments.against) if arguments.against.is_file() else {}
        values = {title: value for path in arguments.figures for title, value in json.loads(path.read_bytes()).items()}
        now = {title: str(value) if isinstance(value, int) else decimal(value) for title, value in values.items()}
        table = markdown_table(["Measure", "Figure"], list(map(list, now.items())))
        write_page(arguments.out, Path(__file__).with_name("about.md"), arguments.command, [table])
        print("", comparison(now, before), sep="\n")
