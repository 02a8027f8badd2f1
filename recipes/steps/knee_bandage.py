"""The sensors of the knee bandage, with which both knee corpora were recorded."""

RATE_HZ = 1000
CHANNELS = (
    *(f"emg_{number}" for number in range(1, 5)),
    "microphone",
    *(f"thigh_acc_{axis}" for axis in "xyz"),
    "goniometer_x",
    *(f"shank_acc_{axis}" for axis in "xyz"),
    "goniometer_y",
    *(f"thigh_gyro_{axis}" for axis in "xyz"),
    *(f"shank_gyro_{axis}" for axis in "xyz"),
)
