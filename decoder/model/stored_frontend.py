"""The frontend's part of a model file's header."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from actdec.base.affine import Affine
from actdec.frontend.features.frames import Framing
from actdec.frontend.features.moments import Moments
from actdec.frontend.features.normalization import Normalizer
from actdec.frontend.pipeline import Frontend
from actdec.frontend.placement.classifier import PlacementClassifier
from actdec.frontend.placement.features import WindowFeatures
from actdec.frontend.placement.sensor import Sensor
from actdec.frontend.quality.reference import Reference
from actdec.frontend.settings import FrontendSettings
from actdec.frontend.signal.trained_units import TrainedUnits

_HIGHEST_RATE_HZ = 1e6


def frontend_header(frontend: Frontend) -> dict[str, Any]:
    return {
        "channels": frontend.available,
        "framing": asdict(frontend.framing),
        "normalizer": asdict(frontend.normalizer),
        "stuck_s": frontend.stuck_s,
        "reference": frontend.reference and asdict(frontend.reference),
        "spreads": frontend.spreads,
        "decodes_as_format_1": frontend.decodes_as_format_1,
        "units": frontend.units and asdict(frontend.units),
        "placement": [asdict(each) for each in frontend.placement_classifiers],
    }


def stored_frontend(header: dict[str, Any], settings: FrontendSettings) -> Frontend:
    normalizer = Normalizer(**header["normalizer"] | {"prior": Moments(**header["normalizer"]["prior"])})
    return Frontend(
        settings,
        tuple(header["channels"]),
        Framing(**header["framing"]),
        normalizer,
        header["stuck_s"],
        header["reference"] and Reference(**header["reference"]),
        header["spreads"],
        bool(header["decodes_as_format_1"]),
        units=_units(**header["units"]) if header.get("units") else None,
        placement_classifiers=tuple(_placement_classifier(**each) for each in header.get("placement", ())),
    )


def _placement_classifier(
    features: dict[str, Any], bounds: np.ndarray, layers: list[Any], mirror_pair: list[str], own_mirror: int, **own: Any
) -> PlacementClassifier:
    """`own` is what a person's model has besides."""
    seen = WindowFeatures(Sensor(**features["sensor"]), features["measure_count"], features["scales"])
    personal = tuple(replace(_placement_classifier(**each), features=seen) for each in own.get("personal", ()))
    return PlacementClassifier(
        seen,
        bounds,
        tuple(Affine(**layer) for layer in layers),
        tuple(map(str, mirror_pair)),
        own_mirror,
        own.get("habit", 0),
        personal,
    )


def _units(names: list[str], with_gravity: list[list[int]], ranges_g: list[float]) -> TrainedUnits:
    return TrainedUnits(
        tuple(names), tuple(tuple(map(int, triad)) for triad in with_gravity), tuple(map(float, ranges_g))
    )


def frontend_fits(frontend: Frontend) -> bool:
    normalizer, framing = frontend.normalizer, frontend.framing
    width = len(frontend.channels) * len(frontend.settings.measures)
    fits = (
        width > 0 and 0 < framing.rate_hz <= _HIGHEST_RATE_HZ,
        0 < framing.hop_samples <= framing.window_samples <= 61 * max(framing.rate_hz, 1),
        normalizer.cell_frames > 0 and len(normalizer.log_floors) <= width,
        normalizer.gauge.shape == normalizer.prior.mean.shape == normalizer.prior.variance.shape == (width,),
        normalizer.covariance.shape == (width, width)
        and frontend.stuck_s.shape == frontend.spreads.shape == (len(frontend.channels),),
        normalizer.prior.transform is None or normalizer.prior.transform.shape == (width + 1, width),
        frontend.reference is None or frontend.reference.fits(len(frontend.channels)),
        frontend.units is None or frontend.units.fits(len(frontend.plan.inputs)),
        all(
            each.fits(len(frontend.channels), len(frontend.settings.measures))
            for each in frontend.placement_classifiers
        ),
    )
    return all(fits)
