"""`help()` explains every public call, in numpydoc's sections, and its examples run."""

import doctest
import inspect
import re

import pytest

import actdec
from actdec import examples, selection

LONGEST_SIGNATURE = 360  # three lines
NOT_MADE_BY_THE_USER = (actdec.ActdecError, actdec.Diary, actdec.Movements, actdec.Stream)


def public_objects():
    """Each exported name, and those methods and properties of the classes that we wrote."""
    for module in (actdec, examples, selection):
        for name in module.__all__:
            yield name, (exported := getattr(module, name))
            for member_name, member in inspect.getmembers_static(exported) if inspect.isclass(exported) else ():
                function = member.fget if isinstance(member, property) else member
                is_ours = inspect.isfunction(function) and function.__module__.startswith("actdec.")
                if is_ours and not member_name.startswith("_"):
                    yield f"{name}.{member_name}", member


PUBLIC = dict(public_objects())
CALLS = {name: each for name, each in PUBLIC.items() if callable(each)}


def section(call, title):
    """Not of an inherited docstring, which would explain another class."""
    found = re.search(rf"^{title}\n-+\n(.*?)(?=\n\n\w+\n---|\Z)", inspect.cleandoc(call.__doc__ or ""), re.M | re.S)
    return found[1] if found else ""


def parameters_of(call):
    return [name for name in inspect.signature(call).parameters if name != "self"]


def explained_in(text):
    """The names that stand at the margin, with an indented explanation below them."""
    return re.findall(r"^\*{0,2}(\w+)(?: : .+)?\n    \S", text, re.M)


def test_every_public_name_has_a_docstring():
    assert {"Recognizer.fit", "Recognizer.labels", "Segment.end_s", "MRMR.fit", "diary", "study"} <= set(PUBLIC)
    assert [name for name, each in PUBLIC.items() if not each.__doc__] == []


@pytest.mark.parametrize("name", [name for name, call in CALLS.items() if call not in NOT_MADE_BY_THE_USER])
def test_the_parameters_and_the_result_are_explained(name):
    call = CALLS[name]
    title = "Attributes" if call is actdec.Scores else "Parameters"
    assert explained_in(section(call, title)) == parameters_of(call)
    assert len(str(inspect.signature(call))) <= LONGEST_SIGNATURE
    if inspect.isfunction(call) and call.__annotations__["return"] not in (None, "None"):
        assert section(call, "Returns")


@pytest.mark.filterwarnings("ignore:divide by zero")  # hmmlearn takes the logarithm of a mixture's unused weights
@pytest.mark.parametrize("name", CALLS)
def test_the_example_runs(name, tmp_path, monkeypatch, caplog):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(section(CALLS[name], "Examples"), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted
    assert not failed
    assert [record.message for record in caplog.records if record.name.startswith("actdec")] == []


def test_a_changed_example_recognizer_leaves_the_next_as_it_was():
    before = examples.recognizer()
    examples.recognizer().set_params(max_duration_s=5)
    assert "max_duration_s" not in examples.recognizer().get_params()
    assert examples.recognizer().settings == before.settings
