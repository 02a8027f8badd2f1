import io
import json
import zipfile

import numpy as np
import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.archive import check_replaceable
from actdec.decoder.model.file import load_model, save_model
from actdec.decoder.tasks.decoding import decode_entries


@pytest.fixture
def saved(model, tmp_path):
    save_model(model, tmp_path / "m.actdec")
    return tmp_path / "m.actdec"


def rewrite(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    header = json.loads(members["model.json"])
    change(header, members)
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"model.json": json.dumps(header)}).items():
            archive.writestr(name, content)


def test_a_saved_model_decodes_as_before(model, saved, unseen):
    loaded = load_model(saved)
    assert loaded.settings == model.settings
    assert decode_entries(loaded, [unseen]) == decode_entries(model, [unseen])


def test_a_newer_format_is_named(saved):
    rewrite(saved, lambda header, members: header.update(format_version=99))
    with pytest.raises(ActdecError, match="newer actdec"):
        load_model(saved)


def with_pickle(header, members):
    buffer = io.BytesIO()
    np.save(buffer, np.array([{}], object))
    members["0.npy"] = buffer.getvalue()


@pytest.mark.parametrize(
    "damage",
    [
        with_pickle,
        lambda header, members: header["hmms"].pop(),
        lambda header, members: header["channels"].pop(),
        lambda header, members: header["framing"].update(hop_samples=0),
        lambda header, members: members.pop("3.npy"),
    ],
)
def test_damage_is_named(saved, damage):
    rewrite(saved, damage)
    with pytest.raises(ActdecError, match="damaged"):
        load_model(saved)


def test_a_cut_file_is_named_as_damaged(saved):
    saved.write_bytes(saved.read_bytes()[:5000])
    with pytest.raises(ActdecError, match="damaged"):
        load_model(saved)


def test_only_a_model_may_be_overwritten(saved, tmp_path):
    check_replaceable(saved)
    (tmp_path / "signal.csv").write_text("1,2\n")
    with pytest.raises(ActdecError, match="no model"):
        check_replaceable(tmp_path / "signal.csv")
