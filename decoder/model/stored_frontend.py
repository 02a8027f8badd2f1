"""The frontend's part of a model file's header."""

from dataclasses import asdict
from typing import Any

from actdec.frontend.frames import Framing
from actdec.frontend.moments import Moments
from actdec.frontend.normalization import Normalizer
from actdec.frontend.pipeline import Frontend
from actdec.frontend.profile import Profile, Reference
from actdec.frontend.settings import FrontendSettings

_HIGHEST_RATE_HZ = 1e6


def frontend_header(frontend: Frontend) -> dict[str, Any]:
    return {
        "channels": frontend.available,
        "framing": asdict(frontend.framing),
        "normalizer": asdict(frontend.normalizer),
        "stuck_s": frontend.stuck_s,
        "reference": frontend.reference and asdict(frontend.reference),
    }


def stored_frontend(header: dict[str, Any], settings: FrontendSettings) -> Frontend:
    normalizer = Normalizer(**header["normalizer"] | {"prior": Moments(**header["normalizer"]["prior"])})
    if reference := header["reference"]:
        reference = Reference(**reference | {name: Profile(**reference[name]) for name in ("usual", "deviation")})
    framing = Framing(**header["framing"])
    return Frontend(settings, tuple(header["channels"]), framing, normalizer, header["stuck_s"], reference)


def frontend_fits(frontend: Frontend) -> bool:
    normalizer, framing = frontend.normalizer, frontend.framing
    width = len(frontend.channels) * len(frontend.settings.measures)
    fits = (
        width > 0 and 0 < framing.rate_hz <= _HIGHEST_RATE_HZ,
        0 < framing.hop_samples <= framing.window_samples <= 61 * max(framing.rate_hz, 1),
        normalizer.cell_frames > 0 and len(normalizer.log_floors) <= width,
        normalizer.gauge.shape == normalizer.prior.mean.shape == normalizer.prior.variance.shape == (width,),
        normalizer.covariance.shape == (width, width) and frontend.stuck_s.shape == (len(frontend.channels),),
        normalizer.prior.transform is None or normalizer.prior.transform.shape == (width + 1, width),
        frontend.reference is None or frontend.reference.fits(len(frontend.channels)),
    )
    return all(fits)
