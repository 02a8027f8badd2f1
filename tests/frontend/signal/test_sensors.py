import pytest

from actdec.frontend.signal.sensors import (
    ACCELERATION,
    ANGULAR_VELOCITY,
    MAGNETIC_FIELD,
    UNKNOWN,
    Triad,
    find_triads,
    triads_by_sensor,
)


def axes(*patterns):
    """`#` stands for the axis in lower case, and `$` in upper case."""
    return tuple(each.replace("#", axis).replace("$", axis.upper()) for each in patterns for axis in "xyz")


@pytest.mark.parametrize(
    ("pattern", "meaning"),
    [
        *[(each, (ACCELERATION, "")) for each in ("Accelerometer $", "acc_#", "a#", "Acc.$", "#Acc", "accel#", "A_$")],
        *[(each, (ANGULAR_VELOCITY, "")) for each in ("w#", "g#", "gyro_#", "Gyr_$", "angular_velocity.#")],
        ("rotationRate$", (ANGULAR_VELOCITY, "")),
        ("Mag_$ (G)", (MAGNETIC_FIELD, "", "", "gauss")),
        ("Magnetic field # (µT)", (MAGNETIC_FIELD, "", "", "uT")),
        *[(each, (ANGULAR_VELOCITY, "", "", "mdeg/s")) for each in ("G_# [mdps]", "gyro_#_mdps", "w# (m°/s)")],
        ("gyro # (mrad/s)", (ANGULAR_VELOCITY, "", "", "mrad/s")),
        *[(each, (ACCELERATION, "")) for each in ("accelerationIncludingGravity.#", "Accélération #", "Acc with g #")],
        *[(each, (ACCELERATION, "", "linear")) for each in ("Lineare Beschleunigung #", "acc_no_gravity_#")],
        *[(each, (ACCELERATION, "", "gravity")) for each in ("Schwerkraft #", "Gravité #", "grav_#")],
        ("#", (UNKNOWN, "")),
        ("KNEE.$", (UNKNOWN, "knee")),
        ("accuracy_#", (UNKNOWN, "accuracy")),
        ("angular_acceleration_#", (UNKNOWN, "angular acceleration")),
        *[(each, (ACCELERATION, "thigh")) for each in ("thigh_acc_#", "thighacc#", "acc_# (thigh)", "Thigh.a#")],
        ("thorax_acc_#", (ACCELERATION, "thorax")),
        ("Mini sensor 10: GYRO.$ 10", (ANGULAR_VELOCITY, "mini sensor 10")),
        ("Shimmer_BFED_Accel_LN_$_CAL", (ACCELERATION, "shimmer bfed", "low noise")),
        ("FreeAcc_$", (ACCELERATION, "", "linear")),
        ("gravity$", (ACCELERATION, "", "gravity")),
        ("Linear Acceleration # (m/s^2)", (ACCELERATION, "", "linear", "m/s2")),
        *[(each, (ACCELERATION, "", "", "g")) for each in ("acc$ (g)", "#-axis (g)", "#_g", "G# [G]")],
        ("accelerometerAcceleration$(G)", (ACCELERATION, "", "", "g")),
        ("$ [mg]", (ACCELERATION, "", "", "mg")),
        *[(each, (ACCELERATION, "", "", "m/s2")) for each in ("acc_#_m_s2", "a# (m/(s^2))", "a# m/s²", "a# [m s-2]")],
        *[(each, (ANGULAR_VELOCITY, "", "", "deg/s")) for each in ("#-axis (deg/s)", "gyro_#_dps", "w# [°/s]")],
        *[(each, (ANGULAR_VELOCITY, "", "", "rad/s")) for each in ("$ (rad/s)", "gyr_#_rad_s")],
        ("Euler_$ (degrees)", (UNKNOWN, "euler")),
    ],
)
def test_a_name_says_what_is_measured_and_where(pattern, meaning):
    assert find_triads(axes(pattern)) == [Triad((0, 1, 2), *meaning)]


def test_columns_come_in_the_order_of_the_axes():
    channels = ("emg", "Gyro Z", "Gyro X", "Gyro Y", "goniometer_x", "goniometer_y", "az", "ay", "ax")
    assert [triad.columns for triad in find_triads(channels)] == [(2, 3, 1), (8, 7, 6)]


def test_m_is_a_magnetometer_only_beside_an_accelerometer():
    assert [triad.quantity for triad in find_triads(axes("a#", "m#", "M1.$"))[1:]] == [MAGNETIC_FIELD, UNKNOWN]
    assert [triad.quantity for triad in find_triads(axes("F#", "M#"))] == [UNKNOWN, UNKNOWN]


def test_openbci_numbers_its_axes():
    assert find_triads([f"Accel Channel {number}" for number in range(3)]) == [Triad((0, 1, 2), ACCELERATION, "")]


def test_triads_and_their_sensors_are_found_by_name():
    def columns_by_sensor(channels):
        return [[triad.columns for triad in own] for own in triads_by_sensor(find_triads(channels)).values()]

    mixed = ("emg", "Gyro Z", "Gyro X", "Gyro Y", "ax", "ay", "x-axis", "y-axis", "z-axis")
    assert columns_by_sensor(mixed) == [[(2, 3, 1), (6, 7, 8)]]
    two_sensors = axes("thigh_acc_#", "thigh_gyro_#", "shank_acc_#", "shank_gyro_#")
    assert columns_by_sensor(two_sensors) == [[(0, 1, 2), (3, 4, 5)], [(6, 7, 8), (9, 10, 11)]]
