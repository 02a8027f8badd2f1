import errno
from pathlib import Path

import pytest

from actdec.base import compiled
from actdec.base.atomic import write_together
from actdec.base.errors import ActdecError


@pytest.mark.parametrize("held", ["a", "c"])
def test_a_file_that_is_held_open_leaves_all_as_they_were(tmp_path, monkeypatch, held):
    write_together({tmp_path / "a": "old", tmp_path / "c": "old"})
    replace = Path.replace

    def refusing(source, target):
        if target.name == held:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    with pytest.raises(ActdecError, match=f"{held}: cannot be written.*open in another program"):
        write_together({tmp_path / name: "new" for name in "abc"})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old", "c": "old"}


def test_a_kernel_runs_where_no_cache_can_be_written():
    """numba finds no place for the cache of a function that has no file, as it finds none in a read-only install."""
    names = {}
    exec("def double(x): return 2 * x", names)
    assert compiled.kernel(names["double"])(21) == 42
