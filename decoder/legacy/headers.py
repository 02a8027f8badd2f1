"""Brings the header of an older model file up to format 3."""

from dataclasses import asdict
from typing import Any

import numpy as np

from actdec.decoder.model.settings import USUAL_MAX_DELAY_S
from actdec.frontend.quality.profile import Profiles
from actdec.frontend.quality.reference import Reference
from actdec.frontend.settings import DELTA

_VIGOURS = (1.0, 0.4)  # format 1 stored only usual spreads, so a gentler person is made up beside them


def migrated(header: dict[str, Any]) -> dict[str, Any]:
    if "spreads" not in header:
        header = header | _frontend_of_format_1(header)
    if header["settings"].get("max_delay_s") == USUAL_MAX_DELAY_S:  # it was stored even if not given
        header = header | {"settings": header["settings"] | {"max_delay_s": None}}
    return header | {"hmms": [_hmm(header, **hmm) for hmm in header["hmms"]]}


def _frontend_of_format_1(header: dict[str, Any]) -> dict[str, Any]:
    """It has a level and a spread for each whole recording. As they are, and calmer, they stand in for epochs."""
    if reference := header["reference"]:
        levels, log_spreads = reference["seen"].transpose(1, 0, 2)
        levels, spreads = np.tile(levels, (len(_VIGOURS), 1)), np.kron(np.c_[list(_VIGOURS)], np.exp(log_spreads))
        correlations = np.tile(reference["usual"]["correlation"], (len(levels), 1, 1))
        reference = asdict(Reference.of(Profiles(levels, spreads, correlations)))
    measure_count = sum(name != DELTA for name in header["settings"]["features"])
    spreads = header["normalizer"]["prior"]["variance"].reshape(measure_count, -1)[0] ** 0.5
    return {"reference": reference, "spreads": spreads, "decodes_as_format_1": True}


def _hmm(
    header: dict[str, Any], counts_by_rhythm: bool = False, counts_as_format_2: bool = False, **hmm: Any
) -> dict[str, Any]:
    if counts_by_rhythm or header["decodes_as_format_1"]:
        return {"former_format": 1} | hmm
    return {"former_format": 2 if counts_as_format_2 or header["format_version"] < 3 else None} | hmm
