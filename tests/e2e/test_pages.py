"""The HTML pages, in headless Chromium."""

import json
from collections import Counter
from itertools import combinations

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.by import By

from harness.awkward import AWKWARD_NAMES, ring_of
from harness.programs import ROOT, menger
from harness.shared_data import shared_data
from harness.waiting import wait_for

TOPOLOGIES = ROOT / "config" / "topologies"
TRAP = ["paths", "--topology", TOPOLOGIES / "trap.yaml", "--from", "s", "--to", "t"]
EUROPE = ["paths", "--topology", TOPOLOGIES / "europe.yaml", "--from", "Paris", "--to", "Warsaw"]


class Page:
    def __init__(self, browser):
        self.browser = browser

    def one(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def each(self, selector, expression="e.textContent"):
        return self.browser.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map(e => {expression})", selector)

    def boxes(self, selector):
        return self.each(selector, "e.getBoundingClientRect().toJSON()")

    def go_to_step(self, step):
        self.each("#step", f"(e.value = {step}, e.dispatchEvent(new Event('input')))")


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    # No name resolves, so neither a page nor the browser's own services reach a network.
    for flag in ("--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
                 "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND",
                 "--no-proxy-server", "--window-size=1400,900"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    options.ignore_local_proxy_environment_variables()
    with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as chromium:
        yield chromium


@pytest.fixture
def open_page(browser, tmp_path):
    """open_page(*arguments) shows what menger writes. It must load nothing and log no error."""
    def show(*arguments, fragment=""):
        file = tmp_path / "page.html"
        file.write_text(menger(*arguments, "--format", "html").stdout)
        browser.get(file.as_uri() + fragment)
        return Page(browser)

    yield show
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []


def test_the_map_pans_and_zooms(open_page):
    page = open_page(*EUROPE)
    assert not page.each("#play"), "a solver has no run to replay"
    (start,) = page.boxes("#n0")
    ActionChains(page.browser).drag_and_drop_by_offset(page.one("#map"), 80, -50).perform()
    (moved,) = page.boxes("#n0")
    assert (moved["x"] - start["x"], moved["y"] - start["y"]) == pytest.approx((80, -50), abs=1)

    origin = ScrollOrigin.from_element(page.one("#n0"))
    ActionChains(page.browser).scroll_from_origin(origin, 0, -400).perform()
    wait_for(lambda: page.boxes("#n0")[0]["width"] > 1.5 * start["width"], "the wheel to zoom")
    (zoomed,) = page.boxes("#n0")
    assert zoomed["left"] < moved["left"] and zoomed["right"] > moved["right"]

    page.one("#fit").click()
    assert page.boxes("#n0") == [start]
    page.one("#zoom-out").click()
    assert page.boxes("#n0")[0]["width"] < start["width"]


def test_hovering_a_path_highlights_it_and_a_click_keeps_it(open_page):
    page = open_page(*EUROPE)

    def bright():
        return page.each(".layer", "getComputedStyle(e).opacity === '1'")

    def hover(selector):
        ActionChains(page.browser).move_to_element(page.one(selector)).perform()

    assert all(bright())
    hover("#layers li:nth-child(2)")
    assert bright() == [False, True, False, False, False]
    hover("h1")
    assert all(bright())
    page.one("#layers li:nth-child(3)").click()
    hover("h1")
    assert bright() == [False, False, True, False, False]


@pytest.mark.parametrize("protocol", ["cheapest", "forest", "bfs", "dfs", "one-shot"])
def test_each_step_shows_the_messages_of_the_trace(open_page, tmp_path, protocol):
    trace = tmp_path / "trace"
    page = open_page(*TRAP, "--protocol", protocol, "--mode", "lockstep", "--trace", trace)
    sent = [json.loads(line) for line in trace.read_text().splitlines()]
    for step in range(sent[-1]["step"] + 1):
        page.go_to_step(step + 1)
        expected = Counter(f"{message['from']} → {message['to']}: {message['kind']}"
                           for message in sent if message["step"] == step)
        assert Counter(line.split(",")[0] for line in page.each("#log li")) == expected
        assert len(page.each("#moving path")) == expected.total()
    assert page.one("#position").text == f"Step {step + 1} of {step + 1}"
    assert len(page.each("#trails .held")) == len(page.each(".layer .stroke"))


def test_a_trap_replays_with_tokens_branches_a_push_back_and_confirmations(open_page):
    page = open_page(*TRAP, "--protocol", "cheapest", "--mode", "lockstep", fragment="#step=1")
    assert not page.one("#layer0 .stroke").is_displayed()
    (source,) = page.boxes("#n0")
    assert all(box["x"] != source["x"] for box in page.boxes("#moving .token"))
    seen = set()
    for step in range(int(page.one("#step").get_attribute("max"))):
        page.go_to_step(step)
        seen.update(page.each("#moving path, #trails path", "e.getAttribute('class')"))
    assert seen >= {"token", "branch", "push-back", "confirmation", "held"}


def test_an_asynchronous_run_steps_and_plays_to_its_result(open_page):
    page = open_page(*EUROPE, "--protocol", "forest")
    assert page.one("#position").text == "Result"
    page.one("#next").click()
    wait_for(lambda: page.one("#play").text == "Play", "the step to end")
    assert page.one("#position").text.startswith("Step 1 of") and page.each("#moving .token")
    page.one("#back").click()
    assert page.each("#moving path") == []
    page.each("#speed", "e.selectedIndex = 2")
    page.one("#play").click()
    wait_for(lambda: page.one("#position").text == "Result", "the replay to end", timeout=60)
    assert page.one("#layer0 .stroke").is_displayed()


def test_names_stay_text(open_page, tmp_path):
    first, second = AWKWARD_NAMES[:2]
    page = open_page("paths", "--topology", ring_of(AWKWARD_NAMES, tmp_path / "net.yaml"),
                     f"--from={first}", f"--to={second}", "--protocol", "bfs", "--mode", "lockstep",
                     fragment="#step=1")
    assert page.browser.execute_script("return window.broken") is None and not page.each("img")
    assert page.each("#nodes title") == AWKWARD_NAMES
    assert first in page.browser.title and first in page.each("#layers p")[0]
    assert any(line.startswith(f"{first} → {second}") for line in page.each("#log li"))


@pytest.mark.parametrize("name", ["Cogentco", "generated"])
def test_no_label_of_a_large_backbone_is_missing_or_covered(open_page, tmp_path, name):
    if name == "generated":
        file = tmp_path / "net.yaml"
        menger("generate", "barabasi-albert", "--nodes", 200, "--output", file)
    else:
        file = shared_data(f"zoo/graphml/{name}.graphml")
    page = open_page("audit", "--topology", file)
    assert sorted(page.each("#labels text")) == sorted(page.each("#nodes title"))
    boxes = page.each("#labels text, #nodes circle",
                      "(b => [b.x, b.y, b.x + b.width, b.y + b.height])(e.getBBox())")
    margin = 1.5  # a text's box is taller than its letters
    assert not [(a, b) for a, b in combinations(boxes, 2)
                if min(a[2], b[2]) - max(a[0], b[0]) > margin
                and min(a[3], b[3]) - max(a[1], b[1]) > margin]
