"""Orientations as arrays of unit quaternions (samples, 4), with the scalar last, as in SciPy.

A pose is an orientation or, where only the tilt is known, the unit vector (3) that points up.
"""

import numpy as np
from scipy.spatial.transform import Rotation

from actdec.base.compiled import kernel

_MOST_COMPARED = 600  # orientations, since the work grows with their square


def integrated(steps_rad: np.ndarray) -> np.ndarray:
    """From the identity, through each of the (samples - 1, 3) turns about the sensor's own axes."""
    return _running_product(Rotation.from_rotvec(steps_rad).as_quat())


@kernel
def _running_product(steps: np.ndarray) -> np.ndarray:
    products = np.zeros((len(steps) + 1, 4))
    products[0, 3] = 1.0
    for row in range(len(steps)):
        x, y, z, w = products[row, 0], products[row, 1], products[row, 2], products[row, 3]
        a, b, c, d = steps[row, 0], steps[row, 1], steps[row, 2], steps[row, 3]
        products[row + 1, 0] = w * a + x * d + y * c - z * b
        products[row + 1, 1] = w * b - x * c + y * d + z * a
        products[row + 1, 2] = w * c + x * b - y * a + z * d
        products[row + 1, 3] = w * d - x * a - y * b - z * c
    return products


def between_samples(values: np.ndarray) -> np.ndarray:
    return (values[1:] + values[:-1]) / 2


def following(ups: np.ndarray) -> np.ndarray:
    """The orientations that keep these (samples, 3) unit vectors where the first is, and never turn about it."""
    return integrated(np.cross(ups[1:], ups[:-1]))


def angles_deg(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of the turn from each of the first poses to each of the second, by broadcasting."""
    products = (first * second).sum(axis=-1)
    cosines = products if first.shape[-1] == 3 else 2 * products**2 - 1
    return np.degrees(np.arccos(cosines.clip(-1, 1)))


def widest_deg(poses: np.ndarray) -> float:
    """The widest angle between any two."""
    some = poses[:: -(-len(poses) // _MOST_COMPARED)]
    end = some[_end_of_widest(np.ascontiguousarray(some.T))]
    other_end = poses[angles_deg(end, poses).argmax()]
    return float(angles_deg(other_end, poses).max())


@kernel
def _end_of_widest(columns: np.ndarray) -> int:
    """Of (3 or 4, n) poses, the earlier of the two that are furthest apart."""
    x, y, z, is_tilt = columns[0], columns[1], columns[2], len(columns) == 3
    w = np.zeros(len(x)) if is_tilt else columns[3]
    least = np.full(len(x), np.inf)  # of each one's products with those after it
    for later in range(len(x)):
        a, b, c, d = x[later], y[later], z[later], w[later]
        for row in range(later):
            product = a * x[row] + b * y[row] + c * z[row] + d * w[row]
            least[row] = min(least[row], product if is_tilt else abs(product))
    return int(least.argmin())


def unit_vectors(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True).clip(1e-12)


def cross_matrices(vectors: np.ndarray) -> np.ndarray:
    """(..., 3, 3), each of which multiplies as its vector does in a cross product."""
    return np.cross(np.eye(3), vectors[..., None, :])
