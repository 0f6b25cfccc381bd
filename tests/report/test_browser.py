"""The page in a real browser."""

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from support import ROOT

import scheddeliv_deap as sd

CSS = "css selector"


@pytest.fixture(scope="module", params=["7 orders", "1200 orders"])
def saved(request, awkward, tmp_path_factory):
    is_small, path = request.param == "7 orders", tmp_path_factory.mktemp("page") / "report.html"
    result = awkward if is_small else sd.solve(sd.generate(1200, 20), method="wspt-nearest")
    sd.save_report(result, path)
    return result, path


@pytest.fixture
def shown(browser, saved):
    result, path = saved
    browser.get(path.as_uri())
    yield result
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def point_at(browser, selector):
    ActionChains(browser, duration=0).move_to_element(browser.find_element(CSS, selector)).perform()


def marked(browser):
    """The name in the tip, and the orders that are marked in the timeline and on the map."""
    charts = [browser.find_elements(CSS, f"{chart}.marked") for chart in ("#gantt .make", "#map use")]
    tip = browser.find_element(CSS, "#tip").text.partition("\n")[0]
    return tip, *([int(each.get_attribute("data-order")) for each in chart] for chart in charts)


def test_pointing_at_an_order_shows_its_details_and_marks_it_in_both_charts(browser, shown):
    orders = shown.instance.orders
    point_at(browser, '.make[data-order="0"]')
    assert marked(browser) == (orders[0].id, [0], [0])
    row = shown.timetable.set_index("order").loc[orders[0].id]
    assert f"{row.delivery:.0f}, as stop {row.stop}" in browser.find_element(CSS, "#tip").text
    assert browser.find_element(CSS, "#ring").is_displayed()

    # The last stop that is drawn lies under no other.
    last = browser.find_elements(CSS, "#map use")[-1].get_attribute("data-order")
    point_at(browser, f'use[data-order="{last}"]')
    assert marked(browser) == (orders[int(last)].id, [int(last)], [int(last)])
    point_at(browser, "h1")
    assert marked(browser) == ("", [], [])


def test_an_order_can_be_found_from_the_keyboard_at_any_zoom(browser, shown):
    Select(browser.find_element(CSS, "#zoom")).select_by_value("8")
    find, name = browser.find_element(CSS, "#find"), shown.instance.orders[1].id
    find.send_keys(name)
    assert marked(browser) == (name, [1], [1])
    window, bar = (browser.find_element(CSS, selector).rect for selector in ("#window", ".make.marked"))
    assert window["x"] < bar["x"] + bar["width"] / 2 < window["x"] + window["width"]
    find.send_keys(Keys.ESCAPE)
    assert marked(browser) == ("", [], [])


def test_one_drivers_list_prints_alone_and_whole(browser, shown):
    browser.execute_script(
        "window.print = () => dispatchEvent(new Event('beforeprint'));"
        "document.querySelector('details button').click()"
    )
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    printed = browser.execute_script(
        "return [...document.querySelectorAll('tbody th, h1')]"
        ".filter(e => e.checkVisibility()).map(e => e.innerText)"
    )
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    first = shown.timetable.sort_values("departure", kind="stable")["vehicle"].iloc[0]
    assert printed == list(shown.timetable.loc[shown.timetable["vehicle"] == first, "order"])


@pytest.mark.parametrize("export", ["german.csv", "taiwanese.xlsx"])
def test_a_drivers_list_fits_a_phone(browser, export, tmp_path):
    path = ROOT / "instances/exports" / export
    result = sd.solve(sd.load(path, plant=path.with_name(f"{path.stem}-plant.xlsx")), seed=1, generations=1)
    sd.save_report(result, tmp_path / "report.html")
    metrics = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    try:
        browser.get((tmp_path / "report.html").as_uri())
        overflows = browser.execute_script(
            "return [...document.querySelectorAll('html, details')].map(e => e.scrollWidth - e.clientWidth)"
        )
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert len(overflows) > 3
    assert set(overflows) == {0}


def test_the_timeline_opens_at_a_zoom_at_which_most_bars_can_be_read(browser, tmp_path):
    sd.save_report(sd.solve(sd.generate(200, 4), method="wspt-nearest"), tmp_path / "report.html")
    browser.get((tmp_path / "report.html").as_uri())
    is_legible = (
        "return [...document.querySelectorAll('.make b')]"
        ".map(e => e.checkVisibility() && e.scrollWidth <= e.clientWidth)"
    )
    assert sum(browser.execute_script(is_legible)) > 100
    Select(browser.find_element(CSS, "#zoom")).select_by_value("1")
    assert sum(browser.execute_script(is_legible)) < 50


def test_the_map_zooms_towards_the_marked_order(browser, shown):
    browser.find_element(CSS, "#find").send_keys(shown.instance.orders[1].id)
    whole = browser.find_element(CSS, "#map use.marked").rect
    for _ in range(3):
        browser.find_element(CSS, '[data-map-zoom="2"]').click()
    frame, stop = (browser.find_element(CSS, selector) for selector in ("#map svg", "#map use.marked"))
    assert frame.get_dom_attribute("viewBox").split()[2] == "62.5"
    assert 0 < stop.rect["x"] - frame.rect["x"] < frame.rect["width"]
    assert stop.rect["width"] == pytest.approx(whole["width"], abs=1)
