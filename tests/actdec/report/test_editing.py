"""What is typed and dragged goes where it was meant, and no work is lost without a warning."""

from pathlib import Path

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.results import write_results

FOUND = [Segment(10, 10, "lunge", 5, 1.0), Segment(40, 10, "squat", 6, 0.6), Segment(70, 10, "squat", 7, 0.8)]
ROWS = ["10.000,20.000,lunge,5,", "40.000,50.000,squat,6,", "70.000,80.000,squat,7,"]


@pytest.fixture
def signals(run, unseen, csv_text):
    for name in ("mon", "day2"):
        Path(f"{name}.csv").write_text(csv_text(unseen))


@pytest.fixture
def empty_page(signals, run, visit):
    run("report", "mon.csv")
    visit(Path("mon.html").read_text("utf-8"))


@pytest.fixture
def decoded_page(signals, run, visit, browser):
    def open_page(*flags, names=("mon",)):
        write_results("out", dict.fromkeys(names, FOUND))
        run("report", *(f"{name}.csv" for name in names), "out", *flags)
        visit(Path("out/report.html").read_text("utf-8"))
        if (correct := browser.find_element("id", "correct")).is_displayed():
            correct.click()

    return open_page


def names_in(rows):
    return [row.split(",")[2] for row in rows]


@pytest.mark.parametrize("ending", ["", Keys.ENTER], ids=["and drag on", "and press Enter"])
def test_typing_after_a_drag_names_that_set(empty_page, user, downloads, ending):
    names = ["ROW", "ER", "TRAP", "lunge", "trapezius"]
    for number, name in enumerate(names):
        user.drag(20 * number + 5, 20 * number + 15)
        user.type(name + ending)
    assert not list(downloads.iterdir())
    assert names_in(user.saved_rows("mon")) == names


def test_a_drag_offers_the_last_name_and_can_be_taken_back_at_once(empty_page, user):
    user.drag(5, 15)
    user.type("squat")
    user.drag(25, 35)
    user.drag(45, 55)
    user.type(Keys.DELETE)
    user.drag(65, 75)
    user.control("z")
    user.drag(85, 95)
    user.drag(95, 100, beside=-3)
    user.type("dead bug")
    assert names_in(user.saved_rows("mon")) == ["squat", "squat", "dead bug"]


def test_delete_takes_the_set_that_was_clicked_in_the_decoded_row(decoded_page, user):
    decoded_page()
    user.drag(15)
    user.drag(45, track="decoded")
    user.type(Keys.DELETE)
    for time_s in (45, 30):  # the set that is gone, and none
        user.drag(15)
        user.drag(time_s, track="decoded")
        user.type(Keys.DELETE)
    assert user.saved_rows("mon") == [ROWS[0], ROWS[2]]


@pytest.mark.parametrize("pixels", [2, 5])
def test_a_drag_from_just_beside_a_set_marks_a_new_one(decoded_page, user, pixels):
    decoded_page()
    user.drag(20, 30, beside=pixels)
    user.type("hop")
    user.drag(70, 60, beside=-pixels)
    user.type("skip")
    rows = user.saved_rows("mon")
    assert (names_in(rows), rows[::2]) == (["lunge", "hop", "squat", "skip", "squat"], ROWS)


def test_a_drag_from_within_a_set_marks_a_new_one_from_its_edge(decoded_page, user):
    decoded_page()
    user.drag(18, 45)
    user.type("hop")
    user.drag(72, 78)
    user.type("dip")
    assert user.saved_rows("mon") == [ROWS[0], "20.000,40.000,hop,,", ROWS[1], "70.000,80.000,dip,7,"]


def test_the_keys_work_after_the_list_of_recordings_was_used(decoded_page, browser, user):
    decoded_page(names=("mon", "day2"))
    recordings = browser.find_element("id", "recording")
    recordings.send_keys(Keys.DOWN, Keys.UP)
    user.type("d")
    assert Select(recordings).first_selected_option.text == "mon"
    assert user.status.startswith("Kept, with confidence 0.6")


def test_d_passes_over_certain_sets_and_says_when_it_is_done(decoded_page, user):
    decoded_page()
    said = []
    for _ in range(4):
        user.type("d")
        said.append(user.status)
    first = "Kept, with confidence 0.6; 1 more to see"
    done = "Done: you have seen every doubtful segment. D starts again."
    assert said == [first, "Kept, with confidence 0.8; 0 more to see", done, first]


@pytest.mark.parametrize("is_download_lost", [False, True])
def test_changes_that_a_rebuilt_page_lacks_are_offered(decoded_page, browser, user, is_download_lost):
    decoded_page()
    user.drag(15)
    user.type(Keys.DELETE)
    user.save("mon")
    user.drag(45)
    user.type("n", "hop", Keys.ENTER)
    if is_download_lost:
        earlier = Path("mon.labels.csv").read_text()
        user.save("mon")
        Path("mon.labels.csv").write_text(earlier)
    decoded_page("--corrections", "mon.labels.csv")
    assert "changes to mon that were made on an earlier page, and that this one lacks" in user.reads("#stranded")
    user.click("#bring-back")
    assert names_in(user.saved_rows("mon")) == ["hop", "squat"]
    decoded_page("--corrections", "mon.labels.csv")
    assert not browser.find_element("id", "stranded").is_displayed()


def test_two_tabs_keep_each_others_changes(decoded_page, browser, user):
    decoded_page()
    first, address = browser.current_window_handle, browser.current_url
    user.drag(75)
    user.type(Keys.DELETE)
    browser.switch_to.new_window("tab")
    browser.get(address)
    user.drag(15)
    user.type(Keys.DELETE)
    browser.close()
    browser.switch_to.window(first)
    WebDriverWait(browser, 20).until(lambda _: user.status == "1 label, not saved yet")
    user.type("z")  # its own earlier step would wipe out the other tab's
    user.drag(45)
    user.type("n", "hop", Keys.ENTER)
    browser.refresh()
    assert user.saved_rows("mon") == ["40.000,50.000,hop,6,"]


def test_a_name_that_was_not_yet_entered_survives_a_reload(empty_page, browser, user):
    user.drag(5, 15)
    user.type("squat")
    browser.refresh()
    assert names_in(user.saved_rows("mon")) == ["squat"]


def test_starting_again_asks_first_and_can_be_undone(decoded_page, browser, user):
    decoded_page()
    user.drag(15)
    user.type(Keys.DELETE)
    for answer, left in (("dismiss", "2 labels"), ("accept", "3 labels")):
        user.click("#restart")
        assert browser.switch_to.alert.text == "Discard all your changes to mon?"
        getattr(browser.switch_to.alert, answer)()
        WebDriverWait(browser, 20).until(lambda _, left=left: user.status.startswith(left))
    user.click("#undo")
    assert user.saved_rows("mon") == ROWS[1:]


def test_a_download_is_never_called_saved_and_can_be_repeated(decoded_page, browser, user):
    decoded_page(names=("mon", "day2"))
    for name in ("mon", "day2"):
        Select(browser.find_element("id", "recording")).select_by_visible_text(name)
        user.drag(15)
        user.type(Keys.DELETE)
    user.click("#save")
    first = user.download("study")
    assert "saved" not in user.reads("#saving")
    assert "If it is not among your downloads, allow it and save again." in user.reads("#saving")
    browser.refresh()
    user.click("#save")
    assert user.download("study") == first
    assert [line.rpartition(",")[2] for line in first.splitlines()] == ["recording", "mon", "mon", "day2", "day2"]


def test_a_count_that_is_none_is_not_dropped(decoded_page, user, downloads):
    decoded_page()
    user.drag(15)
    user.type("c", "8-12")
    user.drag(45)
    user.click("#save")
    assert user.status == "Not saved. “8-12” is no count. Give one whole number from 1, or nothing."
    assert not list(downloads.iterdir())
    user.type("9")
    assert user.saved_rows("mon")[0] == "10.000,20.000,lunge,9,"


def test_exercises_keep_their_colours_after_corrections(decoded_page, in_page, user):
    def colours():
        return in_page("Object.fromEntries(view.recording.labels.map(({ label }) => [label, styleOf(label)]))")

    decoded_page()
    decoded = colours()
    for times_s, name in (((90, 100), "zigzag"), ((25, 35), "arm swing")):
        user.drag(*times_s)
        user.type(name, Keys.ENTER)
    corrected = colours()
    user.save("mon")
    decoded_page("--corrections", "mon.labels.csv")
    assert colours() == corrected
    assert decoded.items() < corrected.items()
    assert len(set(corrected.values())) == 4


def test_a_saved_file_is_refused_for_another_recording_of_that_name(decoded_page, user, run):
    decoded_page()
    for time_s in (15, 45, 75):  # even with no label left, it says whose it is
        user.drag(time_s)
        user.type(Keys.DELETE)
    user.save("mon")
    Path("manifest.csv").write_text("recording,subject,signal,labels\nmon,ann,mon.csv,mon.labels.csv\n")
    assert "1 recording with no exercise" in run("import", "manifest.csv", "data").out
    Path("mon.csv").write_text(Path("mon.csv").read_text().replace("7", "8"))
    for command in (["report", "mon.csv", "out", "--corrections", "."], ["import", "manifest.csv", "data"]):
        assert "line 2: was saved for another recording than mon.csv" in run(*command, status=1).err
