"""A model as the header of its file, and back."""

from dataclasses import asdict
from functools import singledispatch
from typing import Any

from actdec.base.affine import Affine
from actdec.base.options import parse_values
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.anchors import Anchors
from actdec.decoder.model.confidence import Calibration
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.model import Model
from actdec.decoder.model.network import Network
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.stored_frontend import frontend_fits, frontend_header, stored_frontend
from actdec.decoder.model.topology import MAX_STATES, ActivityHmm
from actdec.decoder.model.triads import Triads
from actdec.decoder.model.vectors import Rehearsal, VectorSpace
from actdec.frontend.features.frames import Framing

FORMAT_VERSION = 4


@singledispatch
def header_of(model: Model) -> dict[str, Any]:
    parts = ("lda", "mixtures", "triads", "network", "anchors", "calibration", "vectors", "rehearsal")
    return {
        "format_version": FORMAT_VERSION,
        "settings": model.settings.plain(),
        **frontend_header(model.frontend),
        "hmms": [asdict(hmm) for hmm in model.hmms],
        **{name: None if (part := getattr(model, name)) is None else asdict(part) for name in parts},
        "successions": model.successions,
        "withheld": model.withheld,
        "shown": model.shown,
    }


def stored_model(header: dict[str, Any]) -> Model:
    window = Framing(**header["framing"]).as_settings()  # older files have the window that was asked for
    settings = Settings(**parse_values(Settings, header["settings"] | window))
    model = Model(
        settings,
        stored_frontend(header, settings),
        header["lda"] and Affine(**header["lda"]),
        tuple(ActivityHmm(**hmm) for hmm in header["hmms"]),
        Mixtures(**header["mixtures"]),
        Anchors(**header["anchors"]),
        header["successions"],
        Triads(**header["triads"]),
        header["network"] and _network(**header["network"]),
        header["calibration"] and Calibration(**header["calibration"]),
        header["vectors"] and _vectors(**header["vectors"]),
        tuple(map(str, header["withheld"])),
        tuple(map(str, header["shown"])),
        header["rehearsal"] and Rehearsal(**header["rehearsal"]),
    )
    return _checked(model)


def _vectors(whitening: dict[str, Any], **rest: Any) -> VectorSpace:
    return VectorSpace(Affine(**whitening), **rest)


def _network(stride: int, first: dict[str, Any], blocks: list[Any], taps: Any, last: dict[str, Any]) -> Network:
    return Network(stride, Affine(**first), tuple(Affine(**block) for block in blocks), taps, Affine(**last))


def _checked(model: Model) -> Model:
    """The kernels do not check their indices, so the parts must fit before they run."""
    frontend, mixtures = model.frontend, model.mixtures
    width = len(frontend.channels) * len(model.settings.measures)
    stacked = frontend.stacking.width(width)
    states, activities = len(mixtures.sizes), len(model.hmms)
    reduced = len(model.lda.offset) if model.lda else stacked
    gaussians, hidden_width = mixtures.sizes.sum(), len(model.network.first.offset) if model.network else 0
    fits = (
        frontend_fits(frontend) and states <= MAX_STATES,
        all(isinstance(name, str) for name in (*frontend.channels, *(hmm.label for hmm in model.hmms))),
        mixtures.sizes.dtype.kind == "i" and all(hmm.entry.ndim == 1 for hmm in model.hmms),
        model.lda is None or model.lda.matrix.shape == (stacked, reduced),
        all(hmm.transitions.shape == (hmm.state_count, hmm.state_count + 1) for hmm in model.hmms),
        all(hmm.entry.any() and hmm.transitions[:, -1].any() and hmm.transitions.min() >= 0 for hmm in model.hmms),
        mixtures.sizes.shape == (sum(hmm.state_count for hmm in model.hmms),) and mixtures.sizes.min() > 0,
        mixtures.means.shape == mixtures.variances.shape == (gaussians, reduced),
        mixtures.weights.shape == (gaussians,) and mixtures.weights.min() > 0 and mixtures.variances.min() > 0,
        model.anchors.means.shape == (states, width) and model.anchors.within.shape == (width, width),
        model.anchors.shares.shape == (states,) and model.successions.shape == (activities, activities),
        model.triads.fits(width),
        model.network is None or model.network.fits(width + len(model.triads), states),
        model.vectors is None or (hidden_width and model.vectors.fits(hidden_width, activities)),
        model.settings.second_pass == "off" or [hmm.label for hmm in model.hmms].count(BACKGROUND) == 1,
        model.rehearsal is None or (model.network and model.rehearsal.fits(hidden_width, model.network.stride, states)),
        model.calibration is None or model.calibration.fits(activities),
    )
    if not all(fits):
        raise ValueError("its parts do not fit together")
    return model
