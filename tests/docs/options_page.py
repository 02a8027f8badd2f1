"""Writes docs/options.md from the option dataclasses."""

from pathlib import Path

from actdec.assessment.assessor_options import AssessorOptions, FeatureOptions
from actdec.base.options import declared, flag_of
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.decoder.model.settings import PerActivity, SearchSettings, Settings, settings_from
from actdec.decoder.training.presets import AUTO_FIXED
from actdec.decoder.training.request import PresetOption
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.settings import Conditioning, FrontendSettings
from actdec.report.diary.diary_options import DiaryOptions

PAGE = Path(__file__).parents[2] / "docs/options.md"
OPENING = """# Options

Each training flag is also a key of a `--config` file and, with underscores, a keyword in Python. A flag overrides a
config, and a config the preset. The defaults below are those of `auto`, the default preset. For those that it takes
from the data, `actdec info MODEL` lists what it chose. Reading and label flags are also columns of a manifest.
`actdec COMMAND --help` has the flags of one command.
"""
DERIVED = (
    *("window_ms", "overlap_ms", "lda_dim", "lda_shrinkage", "states", "topology", "network_width", "reach_s"),
    *("examples", "score_scale", "entry_penalty", "min_duration_s", "min_odds", "min_rhythm", "adapt"),
)
SECTIONS = {
    "Preset": (PresetOption, ()),
    "Filters and channels (training, features, detect)": (Conditioning, ()),
    "Frontend": (FrontendSettings, (Conditioning, SearchSettings)),
    "Model and training": (Settings, (FrontendSettings, SearchSettings)),
    "Search (training and decode)": (SearchSettings, ()),
    "Reading signals": (ReadOptions, ()),
    "Reading labels": (LabelOptions, ()),
    "The diary (report and score)": (DiaryOptions, ()),
    "Features of segments": (FeatureOptions, (Conditioning,)),
    "Selection and assessors": (AssessorOptions, ()),
}


def spelled(default):
    if isinstance(default, PerActivity):
        return ", ".join(default.words())
    return ", ".join(map(str, default)) if isinstance(default, tuple) else "" if default is None else str(default)


def default_of(options_class, field):
    if not issubclass(Settings, options_class):
        return spelled(field.default)
    return "from the data" if field.name in DERIVED else spelled(getattr(settings_from(AUTO_FIXED), field.name))


def page():
    lines = [OPENING]
    for title, (options_class, bases) in SECTIONS.items():
        lines += [f"## {title}\n", "| Flag | Default | Meaning |", "|---|---|---|"]
        for name, (field, option) in declared(options_class).items():
            if not any(name in declared(base) for base in bases):
                meaning = option.help.partition(" (default: ")[0].replace("*", r"\*")
                cells = (f"`{flag_of(name)} {option.metavar}`", default_of(options_class, field), meaning)
                lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
