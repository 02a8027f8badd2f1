"""Reads the header of a model of formats 1 to 3, and writes such a model again, in format 3."""

from dataclasses import asdict, fields
from typing import Any

from actdec.base.affine import Affine, layers_fit
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.legacy.headers import migrated
from actdec.decoder.legacy.model import ReleasedHmm, ReleasedModel
from actdec.decoder.legacy.rescorer import Rescorer
from actdec.decoder.legacy.segment_features import feature_count
from actdec.decoder.legacy.vectors import ReleasedVectors
from actdec.decoder.model.header import header_of, stored_model
from actdec.decoder.model.model import Model
from actdec.decoder.model.triads import NO_TRIADS


def released_model(header: dict[str, Any]) -> ReleasedModel:
    header = {"triads": asdict(NO_TRIADS), "withheld": ()} | migrated(header)
    hmms = tuple(ReleasedHmm(**hmm) for hmm in header["hmms"])
    space = _vectors(**header["vectors"]) if header.get("vectors") else None
    as_today = {
        "hmms": [{name: value for name, value in hmm.items() if name != "former_format"} for hmm in header["hmms"]],
        "network": header.get("convolution"),
        "vectors": None,
        "rehearsal": None,
        "shown": [hmm.label for hmm, is_shown in zip(hmms, space.is_shown, strict=True) if is_shown] if space else (),
    }
    rescorer = _rescorer(**header["judge"]) if header.get("judge") else None
    common, perceptron = stored_model(header | as_today), _layers(header["network"])
    parts: dict[str, Any] = {each.name: getattr(common, each.name) for each in fields(Model)} | {"hmms": hmms}
    return _checked(ReleasedModel(**parts, rescorer=rescorer, perceptron=perceptron, space=space))


@header_of.register
def _released_header(model: ReleasedModel) -> dict[str, Any]:
    header, judge = header_of.dispatch(Model)(model), asdict(model.rescorer) if model.rescorer else None
    del header["shown"], header["rehearsal"]
    return header | {
        "format_version": 3,
        "network": [asdict(layer) for layer in model.perceptron],
        "convolution": header["network"],
        "judge": judge and {"say" if name == "interpolation_weight" else name: part for name, part in judge.items()},
        "vectors": model.space and asdict(model.space),
    }


def _layers(stored: list[dict[str, Any]]) -> tuple[Affine, ...]:
    return tuple(Affine(**layer) for layer in stored)


def _rescorer(layers: list[Any], joins: Any, say: float, bridged_frames: int = 0) -> Rescorer:
    return Rescorer(_layers(layers), joins, say, bridged_frames)


def _vectors(whitening: dict[str, Any], **rest: Any) -> ReleasedVectors:
    return ReleasedVectors(Affine(**whitening), **rest)


def _checked(model: ReleasedModel) -> ReleasedModel:
    (states, width), activities, rescorer = model.anchors.means.shape, len(model.hmms), model.rescorer
    features = feature_count(width, len(model.frontend.channels), len(model.triads))
    inputs = model.frontend.stacking.width(width) + model.surround.width(width)
    fits = (
        not model.perceptron or layers_fit(model.perceptron, inputs, states),
        not rescorer or rescorer.fits(features, activities),
        not rescorer or [hmm.label for hmm in model.hmms].count(BACKGROUND) == 1,
        not model.space
        or (rescorer and model.network and model.space.fits(len(model.network.first.offset), activities)),
    )
    if not all(fits):
        raise ValueError("its parts do not fit together")
    return model
