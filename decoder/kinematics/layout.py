"""Which of a recording's channels make up a sensor, a goniometer or a joint, and what each is called."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.names import folded
from actdec.decoder.kinematics.sensors import Goniometer, InertialSensor
from actdec.frontend.recording import Recording
from actdec.frontend.signal.accelerometers import find_accelerometers
from actdec.frontend.signal.sensors import ANGULAR_VELOCITY, GRAVITY, LINEAR, Triad, find_triads, stated_units
from actdec.frontend.signal.units import UNITS

Joints = Mapping[str, Sequence[str]]  # by name: two sensors, or one goniometer's channel

_ANGLE = re.compile(r"gonio|(?:(?<![a-z])|(?-i:(?=A)))angle|flexion", re.IGNORECASE)
_NO_JOINT = re.compile(r"euler|roll|pitch|yaw|vel|speed|rate|moment|torque|emg|/s", re.IGNORECASE)
_RADIANS = re.compile(r"(?<![a-z])rad(ians?)?(?![a-z])", re.IGNORECASE)


class Layout(NamedTuple):
    sensors: dict[str, InertialSensor | Goniometer]
    joints: dict[str, tuple[str, str]]


def parse_joints(texts: Iterable[str]) -> dict[str, list[str]]:
    joints: dict[str, list[str]] = {}
    for text in texts:
        name, _, sides = (each.strip() for each in text.partition("="))
        parts = [each.strip() for each in sides.split("+")]
        if not name or not all(parts) or len(parts) > 2 or len(set(map(folded, parts))) < len(parts):
            raise ActdecError(
                f"--joint: got {text!r}. Give a name and two sensors, as in knee=left_thigh+left_shank, "
                "or a name and a goniometer's channel."
            )
        if name in joints:
            raise ActdecError(f"--joint: {name!r} is given twice. Give each joint a name of its own.")
        joints[name] = parts
    return joints


def layout_of(recording: Recording, opening: np.ndarray, joints: Joints) -> Layout:
    """`opening` is some of the recording's rows, whose gravity tells the accelerometers where the names do not."""
    inertial = _inertial_sensors(recording, opening)
    taken = {column for each in inertial.values() for column in (*each.accelerometer, *each.gyroscope)}
    free = {name: column for column, name in enumerate(recording.channels) if column not in taken}
    angles = {name: name for name in free if _ANGLE.search(name) and not _NO_JOINT.search(name)}
    pairs = {}
    for joint, parts in joints.items():
        if joint in inertial:
            raise ActdecError(f"--joint: {joint!r} is a sensor of {recording.origin}. Give the joint another name.")
        if len(parts) == 2:
            pairs[joint] = (
                _meant(recording, parts[0], "sensor", inertial),
                _meant(recording, parts[1], "sensor", inertial),
            )
        else:
            channel = _meant(recording, parts[0], "goniometer's channel", free)
            angles = {name: own for name, own in angles.items() if name != channel} | {joint: channel}
    goniometers = {
        name: Goniometer(free[channel], math.degrees(1) if _RADIANS.search(channel) else 1.0)
        for name, channel in angles.items()
        if name not in pairs
    }
    if not inertial and not goniometers:
        raise ActdecError(
            f"{recording.origin}: has no three-axis accelerometer and no goniometer among its channels. Call a "
            "sensor's channels acc_x to gyr_z with --names, or name an angle's channel with --joint knee=CHANNEL."
        )
    return Layout({**inertial, **goniometers}, pairs)


def _meant(recording: Recording, wanted: str, kind: str, names: Iterable[str]) -> str:
    by_spelling = {folded(name): name for name in names}
    if folded(wanted) not in by_spelling:
        remedy = did_you_mean(wanted, list(by_spelling.values())) if by_spelling else "Check its channels' names."
        raise ActdecError(f"--joint: {recording.origin} has no {kind} {wanted!r}. {remedy}")
    return by_spelling[folded(wanted)]


def _inertial_sensors(recording: Recording, opening: np.ndarray) -> dict[str, InertialSensor]:
    units = [each.name for each in stated_units(recording)]
    triads, accelerometers = find_triads(recording.channels, units), []
    with suppress(ActdecError):  # there may be a goniometer
        accelerometers = find_accelerometers(recording, opening)
    gyroscopes = [each for each in triads if each.quantity == ANGULAR_VELOCITY]
    sensors: dict[str, InertialSensor] = {}
    for number, (columns, zero, *_) in enumerate(accelerometers, start=1):
        triad = next((each for each in triads if each.columns == columns), Triad(columns, "", ""))
        if triad.variant == LINEAR:
            triad = next((each for each in triads if (each.sensor, each.variant) == (triad.sensor, GRAVITY)), triad)
        # Two files of one device may give their channels different beginnings.
        is_only_pair = len(accelerometers) == len(gyroscopes) == 1
        own = sorted((g for g in gyroscopes if g.sensor == triad.sensor or is_only_pair), key=lambda g: g.variant)
        gyroscope = own[0].columns if own else ()
        unit, gyroscope_unit = (UNITS.get(units[each[0]]) if each else None for each in (triad.columns, gyroscope))
        name = _spelled(triad, recording.channels) or ("sensor" if len(accelerometers) == 1 else f"sensor{number}")
        sensors[name] = InertialSensor(
            triad.columns,
            gyroscope,
            zero,
            1 / unit.size if unit else None,
            gyroscope_unit.size if gyroscope_unit else None,
        )
    for each in gyroscopes:
        if all(each.columns != own.gyroscope for own in sensors.values()):
            sensors.setdefault(_spelled(each, recording.channels) or "sensor", InertialSensor((), each.columns))
    return sensors


def _spelled(triad: Triad, channels: Sequence[str]) -> str:
    """The sensor's name as its channels write it."""
    words = triad.sensor.split()
    found = re.search(r"[\W_]*".join(map(re.escape, words)), channels[triad.columns[0]], re.IGNORECASE)
    return found[0] if found else "_".join(words)
