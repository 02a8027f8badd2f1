"""The recipe knee_pad from end to end, on made-up patients in the layout of its corpus."""

import re

import numpy as np

from actdec.decoder.corpus.results import read_results

RATE_HZ, ROWS = 148.148, 220
# By form, how far the injured thigh and shank and the sound thigh and shank turn, in degrees.
RANGES_DEG = [(80, 20, 80, 20), (60, 10, 80, 30), (80, 35, 95, 10), (8, 80, 0, 0), (8, 45, 0, 0), (30, 80, 0, 0)]


def trial(ranges_deg, random):
    """Each sensor turns out and back about its x axis."""
    sensors = np.zeros((8, 6, ROWS))
    for sensor, range_deg in zip((0, 2, 4, 6), ranges_deg, strict=True):
        angle_rad = np.radians(range_deg * random.normal(1, 0.02)) * np.sin(np.linspace(0, np.pi, ROWS)) ** 2
        sensors[sensor, 1:4] = -np.cos(angle_rad), np.sin(angle_rad), np.degrees(np.gradient(angle_rad)) * RATE_HZ
        sensors[sensor] += random.normal(0, np.repeat([0.005, 0.3], 3)[:, None], (6, ROWS))
    return sensors.reshape(48, ROWS)


def test_the_forms_are_named_for_a_patient_who_is_injured_on_the_other_side(run, recipes, home):
    random = np.random.default_rng(0)
    for subject, size in ((2, 0.9), (4, 1.1), (30, 1.0)):
        for form, ranges_deg in enumerate(size * np.array(RANGES_DEG)):
            for number in range(1, 5):
                (folder := home / f"corpus/Subject_{subject}/{form}/Trial_{number}").mkdir(parents=True)
                np.save(folder / "imu.npy", trial(np.roll(ranges_deg, 2 * (subject == 30)), random))
    run(recipes / "knee_pad/run.sh", "--corpus", "corpus", "--test-subjects", "30")

    decoded = read_results(home / "work/knee_pad/decode")
    assert len(decoded) == 24
    assert sum(name.startswith(f"Subject_30_{found.label}_") for name, (found,) in decoded.items()) >= 22
    results = (home / "work/knee_pad/RESULTS.md").read_text()
    assert "chose no setting\n\nPatients 30." in results
    assert re.search(r"\| Exercise +\| +24 \| +100\.0% \| +100\.0% \|", results)
    assert re.search(r"beside the known correct ones +\| +18 \|", results)
    assert re.search(r"\| With the gyroscope +\| +3 \| +24 \| +1\.000 \|", results)
