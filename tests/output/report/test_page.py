"""The whole page, with a user's hostile text in every place: as a file, and in Chromium where that is installed."""

import json
import shutil
import textwrap

import pytest
from report_page import HORN, Page, words

import hornsim

TEXT = "</script></style><img src=x onerror=alert(1)> \"'& {{ 7*7 }} $x^2$ url(#a) --> ]]>"
FILE_NAME = "a&b 'c' {{d}}"
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    design, bench = folder / f"{FILE_NAME}.yaml", folder / f"{FILE_NAME}.s1p"
    design.write_text(textwrap.dedent(HORN).replace("Cone", json.dumps(TEXT)))
    bench.write_text("# GHz S DB R 50\n11 -20 0\n12 -10 0")
    goals = {"bands": {TEXT: "11GHz:12GHz:2"}, "goals": [{"figure": "return_loss_db", "min": 3}]}
    (folder / "goals.yaml").write_text(json.dumps(goals))
    hornsim.report(design, measured=bench).save(folder / "report.html")
    hornsim.solve(design).save(folder / "solved", plot=False)
    return folder


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if CHROMIUM is None:
        pytest.skip("needs Chromium")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=["--disable-gpu", "--disable-quic"])
        yield browser
        browser.close()


@pytest.fixture
def opened(browser, folder):
    """Opens the page, and at the end checks that it made no request and gave no message."""
    address = (folder / "report.html").as_uri()
    pages, events = [], []

    def open_page(**settings):
        pages.append(page := browser.new_page(**settings))
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, lambda event: events.append(str(event)))
        page.on("request", lambda request: events.append(request.url))
        page.goto(address)
        return page

    yield open_page
    for page in pages:
        page.context.close()
    assert events == [address]


def test_a_users_text_stays_text(folder):
    page = Page(folder / "report.html")
    assert words(page.root.find(".//h1")) == TEXT
    assert page.rows("verdict")["Return loss"][0] == TEXT
    assert TEXT in page.text("drawing")
    assert f"{FILE_NAME}.s1p" in page.curves("S11")
    assert [len(page.root.findall(f".//{tag}")) for tag in ("img", "script", "style")] == [0, 1, 1]


def test_the_page_names_no_other_file_and_no_id_twice(folder):
    page = Page(folder / "report.html")
    ids = [element.get("id") for element in page.root.iter() if element.get("id")]
    links = {element.get("href") for element in page.root.iter() if element.get("href")}
    assert len(set(ids)) == len(ids)
    assert links <= {"data:,", *(f"#{name}" for name in ids)}
    assert "://" not in page.source


def test_the_pointer_the_keys_and_a_finger_read_a_curve_and_a_frequency_can_be_chosen(opened, folder):
    loss = hornsim.load_results(folder / "solved")["sparams"]["return_loss_db"]
    page = opened(has_touch=True, viewport={"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    plot = page.locator(".plot").first
    width = plot.bounding_box()["width"]

    def check_reading(frequency, row):
        place, curve, limit = plot.locator(".readout div").all_inner_texts()
        assert (place, limit) == (frequency, "Goal: at least 3.00 dB")
        assert float(curve.split()[2]) == pytest.approx(loss[row], abs=0.02)

    plot.hover(position={"x": 0.31 * width, "y": 50})
    check_reading("11.3 GHz", 3)
    plot.press("End")
    plot.press("ArrowLeft")
    check_reading("11.9 GHz", 9)
    plot.tap(position={"x": 0.59 * width, "y": 50})
    check_reading("11.6 GHz", 6)
    page.select_option("select", label="11.2 GHz")
    assert page.locator(".frame:visible figcaption").all_inner_texts() == ["Realised gain, 11.2 GHz (dBi)"]
    page.emulate_media(media="print")
    assert page.locator(".frame:visible").count() == 3


def test_without_scripts_the_curves_still_show(opened):
    page = opened(java_script_enabled=False)
    assert page.locator(".frame:visible").count() == 3
    assert page.locator(".plot path[data-label='Return loss']").is_visible()
    assert not page.locator("select").is_visible()
