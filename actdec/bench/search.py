"""Scores and search on one core, beside other decoders."""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.parallel import single_threaded_blas
from actdec.bench.kaldi import BEAM, PORT, kaldi_decoder
from actdec.bench.workload import Workload, fastest
from actdec.decoder.model.export import to_gmmhmm
from actdec.decoder.search.graph import loop_graph
from actdec.decoder.search.segments import SegmentSearch
from actdec.decoder.search.viterbi import Path, Viterbi
from actdec.decoder.training.hmm.mixture_update import expand
from actdec.frontend.features.frames import Frames, Stretch

log = logging.getLogger(__name__)

_BLOCK_FRAMES = 4096
_PRODUCT_BLOCK_FRAMES = 256  # small enough that the bare product stays in the cache, as ours does
_DAY_FRAMES = 10_800_000
_REPEATS = 3
_EXACT_SHARE, _WIDEST_BEAM = 0.9999, 1e5  # a near tie can round either way


def bench_search(workload: Workload) -> list[list[str]]:
    model, frames = workload.model, workload.frames
    exported = to_gmmhmm(model.hmms, model.mixtures)
    peers: dict[str, Callable[[], np.ndarray | None]] = {
        "hmmlearn GMMHMM.decode": lambda: exported.decode(frames)[1],
        "Bare matrix product (BLAS)": _product(workload),
    }
    with single_threaded_blas(), np.errstate(divide="ignore"):
        our_s, our_path = fastest(lambda: _decode(workload), _REPEATS + 1)  # the first compiles
        results = {
            "actdec, the paper's model": (our_s, our_path),
            "actdec, the default model: network, search and decision": fastest(
                lambda: _decode_default(workload), _REPEATS + 1
            ),
        }
        try:
            peers |= _kaldi_peers(workload, our_path)
        except ActdecError as error:
            log.warning("Kaldi is left out: %s", error)
        results |= {name: fastest(peer, _REPEATS) for name, peer in peers.items()}
    size = (
        f"{len(frames)} frames of {frames.shape[1]}, {exported.n_components} states, "
        f"{len(model.mixtures.weights)} Gaussians"
    )
    rows = [[f"One core; {size}", "Seconds", "Scaled to a day, s", "Times the first", "Frames on our path"]]
    for name, (time_s, path) in results.items():
        same = "" if path is None else f"{np.mean(path == our_path):.3%}"
        rows.append([name, f"{time_s:.3f}", f"{time_s * _DAY_FRAMES / len(frames):.0f}", f"{time_s / our_s:.2f}", same])
    return rows


def _kaldi_peers(workload: Workload, exact: np.ndarray | None) -> dict[str, Callable[[], np.ndarray]]:
    """With the usual beam, and with the first of its doubles that finds the exact path."""
    decode, beam = partial(kaldi_decoder(workload.model), workload.frames), BEAM
    while np.mean(decode(beam) == exact) < _EXACT_SHARE and beam < _WIDEST_BEAM:
        beam *= 2
    return {f"{PORT}, beam {each:g}": partial(decode, each) for each in (BEAM, beam)}


def _decode_default(workload: Workload) -> np.ndarray | None:
    """It has other frames and states, so its path is not compared."""
    frames = workload.default_frames
    SegmentSearch(workload.default).push(Frames(Stretch(0), 0, frames, end_sample=0), workload.default.score(frames))
    return None


def _decode(workload: Workload) -> np.ndarray | None:
    model, frames = workload.model, workload.frames
    search = Viterbi(loop_graph(model.hmms, 0.0), 1.0, model.frontend.framing.count_frames(60.0))
    blocks = np.split(frames, range(_BLOCK_FRAMES, len(frames), _BLOCK_FRAMES))
    return Path.joined([*(search.push(model.mixtures.score(block)) for block in blocks), search.finish()]).nodes


def _product(workload: Workload) -> Callable[[], None]:
    size, weights = _PRODUCT_BLOCK_FRAMES, np.ascontiguousarray(workload.model.mixtures.coefficients.T)
    blocks = np.split(expand(workload.frames), range(size, len(workload.frames), size))
    out = np.empty((size, weights.shape[1]), np.float32)

    def multiply() -> None:
        for block in blocks:
            np.dot(block, weights, out=out[: len(block)])

    return multiply
