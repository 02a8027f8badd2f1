"""Training on one core, beside hmmlearn's fit: the same frames, states, Gaussians and iterations."""

import logging
from typing import Any

import numpy as np

from actdec.base.parallel import single_threaded_blas, usable_cores
from actdec.bench.workload import Workload, fastest
from actdec.decoder.model.export import to_gmmhmm
from actdec.decoder.model.topology import ActivityHmm
from actdec.decoder.training.hmm.reestimation import Trained, reestimate

_STATES, _GAUSSIANS, _ITERATIONS = 6, 7, 10
_EXAMPLE_FRAMES = 250
_MOST_EXAMPLES = 80


def bench_training(workload: Workload) -> list[list[str]]:
    count = min(_MOST_EXAMPLES, len(workload.frames) // _EXAMPLE_FRAMES)
    frames, bounds = workload.frames[: count * _EXAMPLE_FRAMES], np.arange(count + 1) * _EXAMPLE_FRAMES
    flat = np.tile(np.arange(_EXAMPLE_FRAMES, dtype=np.int32) * _STATES // _EXAMPLE_FRAMES, count)

    def ours() -> Trained:
        hmm = ActivityHmm.flat("any", "left-right", _STATES)
        return reestimate(hmm, frames, bounds, flat, gaussians=_GAUSSIANS, iterations=_ITERATIONS, variance_floor=0.01)

    def peer() -> Any:
        # It starts from our result, so that its own initialisation by k-means is not held against it.
        exported = to_gmmhmm((trained.hmm,), trained.mixtures)
        exported.set_params(n_iter=_ITERATIONS, tol=-np.inf, covars_weight=0.01, covars_prior=-1.0)
        exported._init = lambda *data: None
        return exported.fit(frames.astype(float), np.diff(bounds))

    logging.getLogger("hmmlearn").setLevel(logging.ERROR)
    with single_threaded_blas(), np.errstate(all="ignore"):
        our_s, trained = fastest(ours, 4)
        peer_s, fitted = fastest(peer, 1)
    title = f"Training one HMM on {len(frames)} frames, one core"
    return [
        [title, "Gaussians", "Iterations", "Seconds", "Times actdec's"],
        ["actdec", str(len(trained.mixtures.weights)), str(_ITERATIONS), f"{our_s:.3f}", "1.0"],
        [
            "hmmlearn GMMHMM.fit",
            str(fitted.weights_.size),
            str(fitted.monitor_.iter),
            f"{peer_s:.3f}",
            f"{peer_s / our_s:.1f}",
        ],
    ]


def bench_whole_training(workload: Workload) -> list[list[str]]:
    paper_s, default_s = workload.training_s
    return [
        [f"Training a whole model on all the data, {usable_cores()} cores", "Seconds"],
        ["The paper's model, with its search settings given", f"{paper_s:.1f}"],
        ["The default model", f"{default_s:.1f}"],
    ]
