import shutil

import numpy as np

from actdec.decoder.corpus.datadir import read_data_dir, write_data_dir
from actdec.decoder.corpus.identity import are_different, identity_of
from actdec.decoder.corpus.records import Entry
from actdec.frontend.readers.read_options import ReadOptions, Source
from actdec.frontend.readers.signals import open_signal, open_sources

AT_50_HZ = ReadOptions(rate=50)


def saved(path, samples):
    path.parent.mkdir(exist_ok=True)
    np.save(path, samples)
    return open_signal(path, AT_50_HZ)


def test_it_survives_copying_importing_and_other_flags(tmp_path):
    recording = saved(tmp_path / "day.npy", np.random.default_rng(0).normal(size=(500, 3)))
    copy = open_signal(shutil.copy(tmp_path / "day.npy", tmp_path / "copy.npy"), ReadOptions(rate=25, scale=(2.0,)))
    write_data_dir([Entry(recording, "ann")], tmp_path / "data")
    imported = read_data_dir(tmp_path / "data")[0].recording
    assert identity_of(recording) == identity_of(copy) == identity_of(imported) != ""
    (tmp_path / "day.npy").unlink()
    assert identity_of(imported) == "" and not are_different(identity_of(imported), identity_of(copy))


def test_files_of_one_name_differ_by_their_beginning_middle_end_or_length(tmp_path):
    still = np.zeros((200_000, 3))
    kinds = [still, still[:-1]]
    for rows in (slice(0, 1), slice(90_000, 110_000), slice(-1, None)):
        kinds.append(moved := still.copy())
        moved[rows] = 1
    identities = [identity_of(saved(tmp_path / str(n) / "day.npy", each)) for n, each in enumerate(kinds)]
    assert len(set(identities)) == len(kinds) and are_different(*identities[:2])


def test_it_is_that_of_all_sensors_in_any_order_and_of_the_chosen_dataset(tmp_path):
    left, right = (saved(tmp_path / f"{side}.npy", np.full((100, 3), side)) for side in (1.0, 2.0))
    sources = [Source(each.paths[0], AT_50_HZ) for each in (left, right)]
    fused = identity_of(open_sources(sources, "day"))
    assert fused == identity_of(open_sources(sources[::-1], "day")) != identity_of(left)
    np.savez(tmp_path / "both.npz", a=np.zeros((100, 3)), b=np.ones((100, 3)))
    assert are_different(
        *(identity_of(open_signal(tmp_path / "both.npz", ReadOptions(rate=50, dataset=d))) for d in "ab")
    )
