"""Pages, and a real headless browser. Debian's `chromium` and `chromium-driver` provide one."""

import json
import shutil

import pytest
from selenium import webdriver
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
