"""The model file: what its header holds. docs/model-file.md has the layout."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from actdec.base.affine import Affine, layers_fit
from actdec.base.atomic import atomic_write
from actdec.base.options import parse_values
from actdec.decoder.corpus.archive import archive_bytes, read_archive
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.legacy.headers import migrated
from actdec.decoder.model.anchors import Anchors
from actdec.decoder.model.confidence import Calibration
from actdec.decoder.model.mixtures import Mixtures
from actdec.decoder.model.model import Model
from actdec.decoder.model.network import Network
from actdec.decoder.model.rescorer import Rescorer
from actdec.decoder.model.segment_features import feature_count
from actdec.decoder.model.settings import Settings
from actdec.decoder.model.stored_frontend import frontend_fits, frontend_header, stored_frontend
from actdec.decoder.model.topology import MAX_STATES, ActivityHmm
from actdec.decoder.model.triads import NO_TRIADS, Triads
from actdec.decoder.model.vectors import VectorSpace

FORMAT_VERSION = 3
_HEADER = "model.json"


def save_model(model: Model, path: Path) -> None:
    with atomic_write(path, binary=True) as file:
        file.write(model_bytes(model))


def model_bytes(model: Model) -> bytes:
    header = {
        "format_version": FORMAT_VERSION,
        "settings": model.settings.plain(),
        **frontend_header(model.frontend),
        "lda": model.lda and asdict(model.lda),
        "hmms": [asdict(hmm) for hmm in model.hmms],
        "mixtures": asdict(model.mixtures),
        "network": [asdict(layer) for layer in model.perceptron],
        "triads": asdict(model.triads),
        "convolution": model.network and asdict(model.network),
        "judge": model.rescorer and _rescorer_header(model.rescorer),
        "anchors": asdict(model.anchors),
        "successions": model.successions,
        "calibration": model.calibration and asdict(model.calibration),
        "vectors": model.vectors and asdict(model.vectors),
        "withheld": model.withheld,
    }
    return archive_bytes(_HEADER, header)


def load_model(path: Path) -> Model:
    return read_archive(path, _HEADER, FORMAT_VERSION, lambda header: _checked(_assemble(migrated(header))))


def stored_format(path: Path) -> int:
    """The version in which the file was written, which loading it hides."""
    return read_archive(path, _HEADER, FORMAT_VERSION, lambda header: int(header["format_version"]))


def _assemble(header: dict[str, Any]) -> Model:
    settings = Settings(**parse_values(Settings, header["settings"]))
    frontend = stored_frontend(header, settings)
    return Model(
        settings,
        frontend,
        header["lda"] and Affine(**header["lda"]),
        tuple(ActivityHmm(**hmm) for hmm in header["hmms"]),
        Mixtures(**header["mixtures"]),
        Anchors(**header["anchors"]),
        header["successions"],
        Triads(**header["triads"]) if "triads" in header else NO_TRIADS,
        _network(**header["convolution"]) if header.get("convolution") else None,
        _rescorer(**header["judge"]) if header.get("judge") else None,
        header["calibration"] and Calibration(**header["calibration"]),
        _layers(header["network"]),
        _vectors(**header["vectors"]) if header.get("vectors") else None,
        tuple(map(str, header.get("withheld", ()))),
    )


def _layers(stored: list[dict[str, Any]]) -> tuple[Affine, ...]:
    return tuple(Affine(**layer) for layer in stored)


def _rescorer_header(rescorer: Rescorer) -> dict[str, Any]:
    return {"say" if name == "interpolation_weight" else name: value for name, value in asdict(rescorer).items()}


def _rescorer(layers: list[Any], joins: Any, say: float, bridged_frames: int = 0) -> Rescorer:
    return Rescorer(_layers(layers), joins, say, bridged_frames)


def _vectors(whitening: dict[str, Any], **rest: Any) -> VectorSpace:
    return VectorSpace(Affine(**whitening), **rest)


def _network(stride: int, first: dict[str, Any], blocks: list[Any], taps: Any, last: dict[str, Any]) -> Network:
    return Network(stride, Affine(**first), _layers(blocks), taps, Affine(**last))


def _checked(model: Model) -> Model:
    """The kernels do not check their indices, so the parts must fit before they run."""
    frontend, mixtures = model.frontend, model.mixtures
    width = len(frontend.channels) * len(model.settings.measures)
    stacked = frontend.stacking.near_width(width)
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
        not model.perceptron or layers_fit(model.perceptron, frontend.stacking.width(width), states),
        model.anchors.means.shape == (states, width) and model.anchors.within.shape == (width, width),
        model.anchors.shares.shape == (states,) and model.successions.shape == (activities, activities),
        model.triads.fits(width),
        model.network is None or model.network.fits(width + len(model.triads), states),
        model.rescorer is None
        or model.rescorer.fits(feature_count(width, len(frontend.channels), len(model.triads)), activities),
        model.rescorer is None or [hmm.label for hmm in model.hmms].count(BACKGROUND) == 1,
        model.vectors is None or (model.rescorer and hidden_width and model.vectors.fits(hidden_width, activities)),
        model.calibration is None or model.calibration.fits(activities),
    )
    if not all(fits):
        raise ValueError("its parts do not fit together")
    return model
