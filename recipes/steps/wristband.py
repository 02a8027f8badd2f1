"""Brings acceleration to what an Empatica E4 wristband records, so that no model can tell corpora by their devices."""

from pathlib import Path

import numpy as np

from actdec.toolkit.corpus import array_recording, conform

RATE_HZ = 32
STEPS_PER_G = 64
GRAVITY_M_S2 = 9.80665
CHANNELS = ("acc_x", "acc_y", "acc_z")


def as_wristband(acceleration_g: np.ndarray, rate_hz: float) -> np.ndarray:
    """At the wristband's rate, in its steps, and clipped at its range of 2 g."""
    samples = conform(array_recording(acceleration_g, rate_hz, CHANNELS, "signal"), CHANNELS, RATE_HZ).read_samples()
    return np.rint(samples * STEPS_PER_G).clip(-2 * STEPS_PER_G, 2 * STEPS_PER_G - 1) / STEPS_PER_G


def facing_like_gym(acceleration_g: np.ndarray) -> np.ndarray:
    """A band can be put on either way round. In the gym corpus, x lies along the forearm, with a positive mean."""
    return acceleration_g * [-1, -1, 1] if acceleration_g[:, 0].mean() < 0 else acceleration_g


def write_signal(folder: Path, name: str, subject: object, acceleration_g: np.ndarray) -> dict[str, object]:
    """Gives the recording's row of the manifest, whose label file is NAME.csv."""
    folder.mkdir(parents=True, exist_ok=True)
    np.save(folder / f"{name}.npy", acceleration_g.astype(np.float32))
    files = {"signal": f"{name}.npy", "labels": f"{name}.csv"}
    return {"recording": name, "subject": subject, **files, "rate": RATE_HZ, "names": CHANNELS}
