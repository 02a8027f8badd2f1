"""Pages, and a real headless browser. Debian's `chromium` and `chromium-driver` provide one."""

import json
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.support.wait import WebDriverWait

from actdec.decoder.corpus.results import Decoding
from actdec.report.diary.making import make_diary
from actdec.report.html import report_page


@pytest.fixture(scope="session")
def page_of():
    def make(entries, segments, incidents=None, rejected=None, title="", prescription=None, **drawing):
        decoding = Decoding(segments, incidents or {}, read_rejected=lambda: rejected or {})
        return report_page(title, entries, decoding, make_diary(entries, decoding, prescription), **drawing)

    return make


@pytest.fixture(scope="session")
def browser():
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in (
        "headless=new",
        "no-sandbox",
        "window-size=1300,1000",
        "host-resolver-rules=MAP * ~NOTFOUND",
        "disable-dev-shm-usage",
    ):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.fixture
def visit(browser, tmp_path):
    def open_page(text):
        (path := tmp_path / "report.html").write_text(text, "utf-8")
        browser.get_log("performance")
        browser.get(path.as_uri())
        canvas = browser.find_element("id", "canvas")
        WebDriverWait(browser, 60).until(lambda _: canvas.get_attribute("data-drawn") == "true")
        return canvas

    yield open_page
    assert browser.get_log("browser") == []
    events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
    requests = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
    assert {url for url in requests if not url.startswith(("data:", "chrome:"))} == {
        (tmp_path / "report.html").as_uri()
    }
    browser.execute_script("localStorage.clear()")


@pytest.fixture
def user(browser, tmp_path):
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})

    class User:
        def drag(self, *times_s, track="labels"):
            """From the first time to the last. With one time, it is a click."""
            points = browser.execute_script(
                "const box = canvas.getBoundingClientRect(), y = trackTop(tracks().indexOf(arguments[1])) + 10;"
                "return arguments[0].map((time) => [box.left + xOf(time), box.top + y].map(Math.round))",
                *(times_s, track),
            )
            actions = ActionChains(browser, duration=0)
            pointer = actions.w3c_actions.pointer_action
            pointer.move_to_location(*points[0]).pointer_down().move_to_location(*points[-1]).pointer_up()
            actions.perform()

        def type(self, *keys):
            ActionChains(browser).send_keys(*keys).perform()

        def save(self, name):
            self.type("s")
            WebDriverWait(browser, 20).until(lambda _: (tmp_path / f"{name}.labels.csv").exists())
            return (tmp_path / f"{name}.labels.csv").read_text("utf-8")

        @property
        def status(self):
            return browser.find_element("id", "status").text

    return User()
