import pytest

from actdec.base.errors import ActdecError
from actdec.base.options import parse_values
from actdec.decoder.model.settings import Settings, settings_from
from actdec.frontend.features.frames import Framing


def states_of(*layers):
    settings = settings_from(*(parse_values(Settings, {"states": words}) for words in layers))
    assert Settings(**parse_values(Settings, settings.plain())) == settings
    return [settings.states.of(label) for label in ("cspin left", "cspin right", "walk", "background")]


def test_a_wildcard_yields_to_a_name_in_its_own_layer_only():
    assert states_of(["cspin left=3", "cspin*=9"]) == [3, 9, 6, 8]
    assert states_of(["cspin left=3", "walk=4"], ["cspin*=9"]) == [9, 9, 4, 8]
    assert states_of(["cspin*=9", "*right=2"]) == [9, 2, 6, 8]
    assert states_of(["cspin*=9", "*right=2"], ["cspin*=5"]) == [5, 5, 6, 8]
    assert states_of(["cspin*=9"], ["4"]) == [4, 4, 4, 8]


def test_no_wildcard_sets_the_background():
    assert states_of(["*=2"]) == [2, 2, 2, 8]
    with pytest.raises(ActdecError, match=r"--states: there is no activity 'back\*'"):
        settings_from(parse_values(Settings, {"states": "back*=2"})).check_labels(["walk"])


@pytest.mark.parametrize("rate_hz", [0.7, 30, 32, 99.97, 1000, 48_000])
def test_the_real_window_gives_the_same_frames_without_a_warning(rate_hz, caplog):
    framing = Framing.of(Settings(), rate_hz)
    caplog.clear()
    assert Framing.of(Settings(**framing.as_settings()), rate_hz) == framing
    assert not caplog.records
