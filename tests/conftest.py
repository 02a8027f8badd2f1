import csv
from dataclasses import asdict, fields, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

from actdec.base.parallel import suit_a_process_of_our_own
from actdec.cli.main import main
from actdec.decoder.corpus.simulation import Simulator
from actdec.decoder.legacy.model import ReleasedHmm, ReleasedModel
from actdec.decoder.model.file import save_model
from actdec.decoder.training import presets, trainer
from actdec.decoder.training.request import make_request
from actdec.decoder.training.trainer import train_model
from actdec.frontend.recording import Block

suit_a_process_of_our_own()
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--seed", type=int, default=0, help="of the recipes, and of all training that gives none itself")
    parser.addoption("--browser", choices=("chromium", "firefox"), default="chromium", help="for the report's tests")


def pytest_collection_modifyitems(items):
    """The recipes take minutes each, so at the end they would leave the other cores idle."""
    items.sort(key=lambda item: item.path.parent.name != "recipes")


@pytest.fixture(scope="session", autouse=True)
def _training_seed(pytestconfig):
    """Another processor rounds differently, which changes a network as another seed does."""
    train, seed = trainer._trained, pytestconfig.getoption("seed")

    def seeded(entries, request, *others):
        return train(entries, replace(request, given={"seed": seed} | request.given), *others)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(trainer, "_trained", seeded)
        yield


@pytest.fixture(scope="session", autouse=True)
def _compile_each_network_once(tmp_path_factory, worker_id):
    folder = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JAX_COMPILATION_CACHE_DIR", str((folder if worker_id == "master" else folder.parent) / "jax"))
        patch.setenv("JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS", "0.2")
        yield


@pytest.fixture(autouse=True)
def _brief_training(monkeypatch):
    """The shared `model` is made before this, and so is trained in full."""
    monkeypatch.setattr(presets, "_EXAMPLES_PER_ROOT_FRAME", 120)


@pytest.fixture(scope="session")
def simulator():
    return Simulator(cyclic_exercises=1)


@pytest.fixture(scope="session")
def corpus(simulator):
    return simulator.corpus(4, 150.0)


@pytest.fixture(scope="session")
def unseen(simulator):
    return simulator.entry(9, 120.0)


@pytest.fixture(scope="session")
def train():
    """Briefly, unless `examples` is given."""
    return lambda entries, jobs=1, trials=False, **flags: train_model(
        entries, make_request([], {"examples": 20_000} | flags, trials=trials), jobs
    )


@pytest.fixture(scope="session")
def model(corpus):
    return train_model(corpus, make_request([], {}))


@pytest.fixture(scope="session")
def as_released():
    """A model, to be searched, counted and adapted as one of format 2."""

    def make(model):
        hmms = tuple(ReleasedHmm(**asdict(hmm), former_format=2) for hmm in model.hmms)
        return ReleasedModel(**{each.name: getattr(model, each.name) for each in fields(model)} | {"hmms": hmms})

    return make


@pytest.fixture(scope="session")
def samples_of():
    return lambda entry: np.concatenate([block.samples for block in entry.recording.blocks()])


@pytest.fixture(scope="session")
def with_samples():
    """The entry with other samples, cut into blocks at the given rows."""

    def make(entry, samples, cuts=()):
        starts = [0, *sorted(cuts)]
        blocks = [Block(start, part) for start, part in zip(starts, np.split(samples, starts[1:]), strict=True)]
        recording = replace(entry.recording, blocks=lambda: iter(blocks), sample_count=len(samples))
        return replace(entry, recording=recording)

    return make


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run a command in an empty folder, and return what it printed."""
    monkeypatch.chdir(tmp_path)

    def run_command(*words, status=0):
        actual, printed = main(list(map(str, words))), capsys.readouterr()
        assert actual == status, printed.err
        return printed

    return run_command


@pytest.fixture(scope="session")
def model_file(model, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "model.actdec"
    save_model(model, path)
    return path


@pytest.fixture(scope="session")
def table():
    return lambda path: list(csv.DictReader(Path(path).read_text("utf-8").splitlines(), delimiter="\t"))


@pytest.fixture(scope="session")
def csv_text(samples_of):
    """An entry's signal as CSV. `stamp` spells the time of each row."""

    def spell(entry, stamp=lambda time_s: f"{time_s:.2f}"):
        rows = (",".join([stamp(n / 100), *(f"{v:.4f}" for v in row)]) for n, row in enumerate(samples_of(entry)))
        return "\n".join([",".join(["time", *entry.recording.channels]), *rows]) + "\n"

    return spell


@pytest.fixture(scope="session")
def data_dir(corpus, csv_text, tmp_path_factory):
    folder, manifest = tmp_path_factory.mktemp("study"), "recording,subject,signal,labels\n"
    for entry in corpus:
        (folder / f"{entry.name}.csv").write_text(csv_text(entry))
        rows = "".join(f"{s.onset_s},{s.end_s},{s.label},{s.repetitions}\n" for s in entry.segments)
        (folder / f"{entry.name}.labels.csv").write_text("start,end,label,repetitions\n" + rows)
        manifest += f"{entry.name},{entry.subject},{entry.name}.csv,{entry.name}.labels.csv\n"
    (folder / "manifest.csv").write_text(manifest)
    assert main(["import", str(folder / "manifest.csv"), str(folder / "data"), "--quiet"]) == 0
    return folder / "data"
