"""A dispatcher's day in a real browser."""

import pytest
from replans import rows
from screens import EXPORTS
from selenium.common import WebDriverException
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

import scheddeliv_deap as sd
from scheddeliv_deap.formats.instance_json import instance_text
from scheddeliv_deap.solving.stored_run import stored_result

CSS = "css selector"

pytestmark = pytest.mark.slow


class User:
    def __init__(self, browser):
        self.browser = browser

    def until(self, condition):
        return WebDriverWait(self.browser, 200, 0.05, [WebDriverException]).until(lambda _: condition())

    def find(self, selector):
        return self.until(lambda: self.browser.find_element(CSS, selector))

    def click(self, selector):
        self.until(
            lambda: (
                self.browser.find_element(CSS, f"body:not(.busy) :is({selector}):not(:disabled)").click()
                or True
            )
        )

    def sees(self, selector, text):
        self.until(lambda: text in self.browser.find_element(CSS, selector).text)

    def type(self, selector, text):
        self.find(selector).send_keys(Keys.CONTROL, "a", Keys.NULL, text)

    def press(self, *keys):
        ActionChains(self.browser, duration=0).send_keys(*keys).perform()

    def open(self, day):
        self.browser.get(day.screen.url + day.url)
        self.find("#charts")

    def report(self, kind, now, fields):
        self.click("#report")
        self.click(f"dialog[open] #kinds label:has([value={kind}])")
        self.type("#event [name=now]", now)
        for name, value in fields.items():
            field = self.find(f'[data-kind={kind}] :is([name="{name}"], [data-title="{name}"])')
            Select(field).select_by_value(value) if field.tag_name == "select" else field.send_keys(value)
        self.click("#event .primary")


@pytest.fixture
def user(browser):
    """No script may fail, and nothing may be loaded from another address."""
    browser.get_log("browser")
    yield User(browser)
    loaded = browser.execute_script(
        "return performance.getEntriesByType('resource').map(e => new URL(e.name).origin)"
    )
    assert set(loaded) <= {browser.execute_script("return location.origin")}
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []
    browser.get("about:blank")


def plan_rows(day):
    return rows(stored_result(day.run()))


def test_from_an_example_through_a_rush_order_to_the_lists_that_changed(screen, user):
    user.browser.get(screen.url)
    user.click('[data-name="bakery.csv"]')
    user.sees("#search-text", "The best plan so far")
    user.find("#charts .make")
    user.click("[data-answer=stop]")
    user.sees(".saved", "version 1")
    user.report("rush", "03:30", {"customer": "Hotel Linden", "product": "Rolls", "quantity": "many"})
    user.sees("#event-fault", "'many' is not a number")
    user.type('[data-title="quantity"]', "20")
    user.click("#event .primary")
    user.sees("#proposal", "A rush order: Rush 1")
    user.sees("#changes", "Rush 1 new")
    user.click("#proposal [data-answer=accept]")
    user.browser.get(user.find("#reprint a").get_attribute("href"))
    user.sees("#drivers", "Rush 1")
    user.browser.back()
    user.click("#show-history")
    user.sees("#versions", "03:30 A rush order")


def test_a_proposal_that_is_discarded_leaves_the_plan(kitchen, user):
    user.open(kitchen)
    user.report("rush", "09:10", {"Deliver to": "Hilltop Academy"})
    user.sees("#event-fault", "No machine has a time for that order")
    assert user.find('[data-title="Tel."]').get_attribute("value") == "0113 496 0249"
    user.click("#event [data-close]")
    user.report("off", "09:10", {"subject": "Van 1"})
    user.sees("#changes", "Van 1 is off until further notice")
    user.click("#proposal [data-answer=discard]")
    user.until(lambda: not user.browser.find_elements(CSS, "#proposal, #changes"))
    assert kitchen.version == 1


def test_a_dragged_order_shows_its_cost_and_its_broken_rule_before_it_is_moved(kitchen, user):
    user.open(kitchen)
    own = int(plan_rows(kitchen)["00412"].vehicle[-1]) - 1
    stop, end = (
        user.find('.vehicle [data-order="0"] span'),
        user.find(f'.vehicle[data-vehicle="{(own + 1) % 3}"] .back'),
    )
    ActionChains(user.browser, duration=0).click_and_hold(stop).move_by_offset(9, 9).move_to_element(
        end
    ).perform()
    user.sees("#dragged", "after its window closes at 11:45")
    user.sees("#dragged", "Costs")
    ActionChains(user.browser, duration=0).release().perform()
    user.sees("#move", "Move anyway")
    assert kitchen.version == 1
    user.click("#move")
    user.sees("#concerns", "00412")
    assert plan_rows(kitchen)["00412"].vehicle == f"Van {(own + 1) % 3 + 1}"
    user.press("/", "hilltop", Keys.ENTER)
    user.sees("#order-label", "Hilltop Academy")
    user.click("#undo")
    user.sees(".saved", "version 3")
    assert plan_rows(kitchen)["00412"].vehicle == f"Van {own + 1}"


def small_day(screen, names):
    orders = [
        sd.Order(id=name, x=n + 1, y=n, processing=[5, 50], notes={"customer": name})
        for n, name in enumerate(names)
    ]
    machines = [f"{names[0]} 1", f"{names[0]} 2"]
    instance = sd.Instance(
        name=names[0],
        machines=machines,
        vehicles=[sd.Vehicle(id=names[1])],
        depot=sd.Location(x=0, y=0),
        orders=orders,
    )
    return screen.day_of("day.json", instance_text(instance).encode())


def test_a_drag_that_breaks_no_rule_moves_at_once(screen, user):
    user.open(day := small_day(screen, "ab"))
    bar, lane = user.find('.make[data-order="0"]'), user.browser.find_elements(CSS, ".machine .track")[1]
    ActionChains(user.browser, duration=0).click_and_hold(bar).move_to_element(lane).release().perform()
    user.find('.make.pinned[data-order="0"]')
    assert plan_rows(day)["a"].machine == "a 2"


def test_an_order_is_found_moved_pinned_and_put_back_by_keyboard_and_its_name_stays_text(screen, user):
    names = ["<img src=x onerror=alert(1)>", "</script><b>&amp;"]
    user.open(day := small_day(screen, names))
    user.press("/", "img", Keys.ENTER)
    user.sees("#order-name", names[0])
    user.press("s")
    user.sees("#move-line", f"{names[0]} 2")
    user.press(Keys.ARROW_DOWN)
    user.sees("#verdict", "breaks no rule")
    user.press(Keys.ENTER)
    user.sees("#pin", "Unpin")
    assert plan_rows(day)[names[0]].machine == f"{names[0]} 2"
    user.until(lambda: not user.browser.find_elements(CSS, ".busy"))
    user.press("p")
    user.sees(".saved", f"Unpinned {names[0]}")
    for version in (4, 5):
        user.until(lambda: not user.browser.find_elements(CSS, ".busy"))
        ActionChains(user.browser).key_down(Keys.CONTROL).send_keys("z").key_up(Keys.CONTROL).perform()
        user.sees(".saved", f"version {version}")
    assert plan_rows(day)[names[0]].machine == f"{names[0]} 1"
    for button, text in (("#show-history", names[0]), ("#show-lists", names[1]), ("#report", names[1])):
        user.click(button)
        user.sees("dialog[open]", text)
        assert user.browser.find_elements(CSS, "img[src=x], dialog b, h1 *") == []
        user.press(Keys.ESCAPE)


def test_a_tab_shows_what_another_has_changed(kitchen, user):
    user.open(kitchen)
    kitchen.send("move", order="00412", place=kitchen.place("00412", ""))
    user.sees("#toast", "changed in another tab")
    user.sees("#concerns", "Left out")


def test_a_first_export_is_corrected_and_its_plant_filled_in_and_the_next_is_only_dropped(
    own_screen, user, tmp_path
):
    (export := tmp_path / "orders.csv").write_text(
        "Nr,Shop,Bread,Count,Secret\n1,Kiosk,Rye,3,x\n2,Kiosk,Rye,4,y\n"
    )
    user.browser.get(own_screen.url)
    user.find("#export").send_keys(str(export))
    user.sees("#status", "Not ready yet")
    user.sees("#sheet", "Kiosk")
    for title, meaning in (
        ("Nr", "id"),
        ("Shop", "customer"),
        ("Bread", "product"),
        ("Count", "quantity"),
        ("Secret", "ignore"),
    ):
        Select(user.find(f'[aria-label="What {title} means"]')).select_by_value(meaning)
    user.click("#tab-settings")
    for name, value in (("depot", "52.05, 5.1"), ("start_time", "06:00"), ("speed", "30 km/h")):
        user.type(f"#setting-{name}", value)
    user.click("#tab-customers")
    user.type('[aria-label="coordinates, row 2"]', "52.1, 5.1")
    user.click("#tab-products")
    user.type("#machine-name", "Oven" + Keys.ENTER)
    user.type('[aria-label="time Oven, row 2"]', "long")
    user.sees('[data-row="2"] .beside', "'long'")
    user.type('[aria-label="time Oven, row 2"]', "30")
    user.sees("#status", "Ready to plan: 2 orders, 1 machine, 1 vehicle")
    user.click("#plan-day")
    user.sees(".saved", "version 1")
    assert sd.load(export, plant=own_screen.folder / "plant.xlsx").orders[0].notes.keys() == {
        "Shop",
        "Bread",
        "Count",
    }

    for text, selector, words in (
        ("3,Kiosk,Rye,5,z", ".title", "3 orders"),
        ("4,Kiosk,Rye,many,z", '[data-export-row="5"]', "is not a number"),
    ):
        export.write_text(export.read_text() + text + "\n")
        user.browser.get(own_screen.url)
        user.find("#export").send_keys(str(export))
        user.sees(selector, words)


def test_a_bad_new_export_gets_the_readers_message_and_leaves_the_plan(kitchen, user):
    user.open(kitchen)
    user.report("export", "09:10", {"file": str(EXPORTS / "german.csv")})
    user.sees("#event-fault", "german.csv")
    assert (kitchen.version, kitchen.job) == (1, None)


def test_a_file_that_is_dropped_on_the_page_is_planned(screen, user, tmp_path):
    sd.save(sd.load("worked-example"), tmp_path / "day.json")
    user.browser.get(screen.url)
    data = {"items": [], "files": [str(tmp_path / "day.json")], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        user.browser.execute_cdp_cmd(
            "Input.dispatchDragEvent", {"type": kind, "x": 600, "y": 200, "data": data}
        )
    user.sees(".saved", "version 1")
    user.sees(".title", "7 orders")


def test_an_order_that_is_left_out_can_be_dragged_onto_a_vehicle(screen, user):
    day = small_day(screen, "ab")
    day.send("move", order="a", place=day.place("a", ""))
    user.open(day)
    row, lane = user.find(".unplaced"), user.find(".vehicle .track")
    ActionChains(user.browser, duration=0).click_and_hold(row).move_to_element(lane).release().perform()
    user.sees(".saved", "Moved a to b")
    assert plan_rows(day)["a"].vehicle == "b"
