"""Keeps the modules that released recipes import reachable under their old names, after they have moved."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# A module's name in a release, and today's module that holds its names. None is a package that held moved modules.
MOVED = {
    "actdec.decoder.cli": None,
    "actdec.decoder.cli.console": "actdec.cli.console",
    "actdec.decoder.cli.main": "actdec.cli.main",
    "actdec.decoder.corpus.atomic": "actdec.base.atomic",
    "actdec.decoder.corpus.labels": "actdec.decoder.corpus.label_checks",
    "actdec.decoder.scoring.tables": "actdec.decoder.scoring.markdown",
    "actdec.decoder.search.subjects": "actdec.decoder.tasks.decoding",
    "actdec.decoder.training.crossval": "actdec.decoder.experiments.crossval",
    "actdec.decoder.trials": None,
    "actdec.decoder.trials.ablation": "actdec.decoder.experiments.ablation",
    "actdec.decoder.trials.evaluation": "actdec.assessment.protocols",
    "actdec.decoder.trials.extraction": "actdec.assessment.extraction",
    "actdec.decoder.trials.options": "actdec.assessment.assessor_options",
    "actdec.decoder.trials.table": "actdec.assessment.feature_table",
    "actdec.frontend.channels": "actdec.frontend.signal.channels",
    "actdec.frontend.errors": "actdec.base.errors",
    "actdec.frontend.parallel": "actdec.base.parallel",
    "actdec.frontend.readers.options": "actdec.frontend.readers.read_options",
}


class _MovedModules:
    """An import hook. It comes first, since an updated checkout may still hold the folder of an old package."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=MOVED[name] is None) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if todays_name := MOVED[module.__name__]:
            sys.modules[module.__name__] = importlib.import_module(todays_name)


def keep_importable() -> None:
    sys.meta_path.insert(0, _MovedModules())
