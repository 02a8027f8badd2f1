"""Scores and search on one core, beside other decoders."""

import logging
from collections.abc import Callable
from functools import partial

import numpy as np

from actdec.decoder.bench.kaldi import BEAM, kaldi_decoder
from actdec.decoder.bench.workload import Workload, fastest
from actdec.decoder.model.export import to_gmmhmm
from actdec.decoder.search.graph import loop_graph
from actdec.decoder.search.viterbi import Path, Viterbi
from actdec.decoder.training.mixture_update import expand
from actdec.frontend.errors import ActdecError
from actdec.frontend.parallel import single_threaded_blas

log = logging.getLogger(__name__)

_BLOCK_FRAMES = 4096
_PRODUCT_BLOCK_FRAMES = 256  # small enough that the bare product stays in the cache, as ours does
_DAY_FRAMES = 10_800_000
_REPEATS = 3


def bench_search(workload: Workload) -> list[list[str]]:
    model, frames = workload.model, workload.frames
    exported = to_gmmhmm(model.hmms, model.mixtures)
    peers: dict[str, Callable[[], np.ndarray | None]] = {
        "hmmlearn GMMHMM.decode": lambda: exported.decode(frames)[1],
        "Bare matrix product (BLAS)": _product(workload),
    }
    try:
        peers[f"Kaldi FasterDecoder, beam {BEAM:g}"] = partial(kaldi_decoder(model), frames)
    except ActdecError as error:
        log.warning("Kaldi is left out: %s", error)
    with single_threaded_blas(), np.errstate(divide="ignore"):
        _decode(Workload(model, frames[:100]))  # compiles
        our_s, our_path = fastest(lambda: _decode(workload), _REPEATS)
        results = {"actdec": (our_s, our_path)} | {name: fastest(peer, _REPEATS) for name, peer in peers.items()}
    size = (
        f"{len(frames)} frames of {frames.shape[1]}, {exported.n_components} states, "
        f"{len(model.mixtures.weights)} Gaussians"
    )
    rows = [[f"One core; {size}", "Seconds", "Scaled to a day, s", "Times actdec's", "Frames on our path"]]
    for name, (time_s, path) in results.items():
        same = "" if path is None else f"{np.mean(path == our_path):.3%}"
        rows.append([name, f"{time_s:.3f}", f"{time_s * _DAY_FRAMES / len(frames):.0f}", f"{time_s / our_s:.2f}", same])
    return rows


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
