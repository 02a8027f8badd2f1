"""Pages, and a real headless browser: Chromium, or Firefox under `--browser firefox`."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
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


def chromium(downloads):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        pytest.skip("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless=new", "no-sandbox", "host-resolver-rules=MAP * ~NOTFOUND", "disable-dev-shm-usage"):
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    driver = webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver")))
    driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)})
    return driver


def firefox(downloads):
    if not ((binary := shutil.which("firefox") or shutil.which("firefox-esr")) and shutil.which("geckodriver")):
        pytest.skip("needs firefox and geckodriver")
    options = webdriver.FirefoxOptions()
    options.binary_location = binary
    options.add_argument("-headless")
    options.set_preference("network.dns.disabled", True)
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(downloads))
    options.set_preference("browser.download.alwaysOpenPanel", False)
    return webdriver.Firefox(options, webdriver.FirefoxService(shutil.which("geckodriver")))


@pytest.fixture(scope="session")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


@pytest.fixture(scope="session")
def browser(pytestconfig, downloads):
    with {"chromium": chromium, "firefox": firefox}[pytestconfig.getoption("browser")](downloads) as driver:
        driver.set_window_size(1300, 1000)
        yield driver


@pytest.fixture(scope="session")
def in_page(browser):
    """The value of an expression of the page's own names, which Firefox hides from a driver's scripts."""
    return lambda expression: browser.execute_script(
        "document.head.append(Object.assign(document.createElement('script'), { text: arguments[0] }));"
        "return window.answer",
        f"window.answer = undefined; window.answer = {expression}",
    )


@pytest.fixture
def visit(browser, tmp_path):
    """Afterwards, the page must have raised no error. Only Chromium tells whether it has asked for anything else."""
    has_logs, path = browser.name != "firefox", tmp_path / "report.html"

    def open_page(text):
        path.write_text(text, "utf-8")
        if has_logs:
            browser.get_log("performance")
        browser.get(path.as_uri())
        browser.execute_script("addEventListener('error', ({ message }) => (window.raised = message))")
        canvas = browser.find_element("id", "canvas")
        WebDriverWait(browser, 60).until(lambda _: canvas.get_attribute("data-drawn") == "true")
        return canvas

    yield open_page
    assert browser.execute_script("localStorage.clear(); return window.raised") is None
    if has_logs:
        assert browser.get_log("browser") == []
        events = (json.loads(entry["message"])["message"] for entry in browser.get_log("performance"))
        urls = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
        assert {url for url in urls if not url.startswith(("data:", "chrome:"))} == {path.as_uri()}
    browser.get("about:blank")


@pytest.fixture
def user(browser, in_page, downloads, tmp_path):
    class User:
        def drag(self, *times_s, track="labels", beside=0):
            """From the first time, or some pixels beside it, to the last. With one time, it is a click."""
            in_page("canvas.scrollIntoView({ block: 'nearest' })")
            points = in_page(
                f"{list(times_s)}.map((time) => [canvas.getBoundingClientRect().left + xOf(time),"
                f"canvas.getBoundingClientRect().top + trackTop(tracks().indexOf('{track}')) + 10].map(Math.round))"
            )
            points[0][0] += beside
            actions = ActionChains(browser, duration=0)
            pointer = actions.w3c_actions.pointer_action
            pointer.move_to_location(*points[0]).pointer_down().move_to_location(*points[-1]).pointer_up()
            actions.perform()

        def type(self, *keys):
            ActionChains(browser).send_keys(*keys).perform()

        def control(self, key):
            ActionChains(browser).key_down(Keys.CONTROL).send_keys(key).key_up(Keys.CONTROL).perform()

        def click(self, selector):
            element = browser.find_element("css selector", selector)
            browser.execute_script("arguments[0].scrollIntoView({ block: 'nearest' })", element)
            element.click()

        def reads(self, selector):
            return browser.find_element("css selector", selector).text

        def save(self, name):
            """The file's text. It is moved to the test's folder."""
            self.control("s")
            return self.download(name)

        def download(self, name):
            path = downloads / f"{name}.labels.csv"
            WebDriverWait(browser, 20, 0.05).until(
                lambda _: list(downloads.iterdir()) == [path] and path.stat().st_size
            )
            return Path(shutil.move(path, tmp_path / path.name)).read_text("utf-8")

        def saved_rows(self, name):
            """Without the header, and without the columns that say whose they are."""
            return [",".join(row[:5]) for row in csv.reader(self.save(name).splitlines()[1:])]

        @property
        def status(self):
            return self.reads("#status")

    return User()
