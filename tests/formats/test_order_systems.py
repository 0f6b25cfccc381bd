"""What order systems put in their exports. Each case is read with several separators, encodings and cases."""

import csv
import io
from pathlib import Path
from typing import NamedTuple

import pytest
from spreadsheets import write_workbook

import scheddeliv_deap as sd
from scheddeliv_deap.formats.templates.plant_draft import write_plant_draft

DATED = "2026-05-04 07:00"
PLACES = [["customer", "x", "y"], ["Café", 5, 12], ["Inn", 10, 24]]
PRODUCTS = [["product", "time Kiln per unit"], ["Jug", 4], ["Mug", 2]]
DEPOT = [["depot x", 0], ["depot y", 0]]


class Case(NamedTuple):
    """`cost` is that of the best plan. A `warning` is the only one. `tables` are by their keyword."""

    orders: str
    cost: float
    options: dict
    warning: str = ""
    plant: dict | None = None
    tables: dict | None = None


def two(titles, first, second, cost, start=None, times=(20, 50), machine="time Kiln", depot=None, **rest):
    """Orders 13 and 26 away, in a line. Made at once and driven together, they cost 179."""
    blank = "|" * titles.count("|") if depot is None else depot
    rows = [f"id|x|y|{machine}|{titles}", f"depot|0|0||{blank}"]
    rows += [f"café|5|12|{times[0]}|{first}", f"inn|10|24|{times[1]}|{second}"]
    return Case("\n".join(rows), cost, {"vehicles": 1, "start_time": start} | rest.pop("options", {}), **rest)


def slot(cell, opens, title="window"):
    """The inn opens so many minutes after 07:00."""
    return two(title, "", cell, 83 + max(96, opens), "07:00")


def unwanted(title, usual, cell, start=None):
    """A third order is planned with a warning. A draft's rules leave it out."""
    case = two(title, usual, usual, 179, start)
    return case._replace(orders=f"{case.orders}\nmill|15|36|9|{cell}", warning="row 5")


def with_plant(orders, cost, columns=(), products=PRODUCTS, **options):
    plant = {"columns": [["title", "field"], *columns], "products": products, "customers": PLACES}
    return Case(orders, cost, {"vehicles": 1} | options, plant=plant | {"settings": DEPOT})


def dated(first, second, cost):
    plant = {"columns": [["title", "field"], ["Ship day", "window"], ["Hours", "window"]]}
    return two("Ship day|Hours", first, second, cost, DATED, plant=plant)


def beside(role, table, cost, start=None, titles="family", cells=("Blue", "Tan"), **rest):
    case = two(titles, *cells, cost, start, tables={role: table}, **rest)
    return case._replace(options={"start_time": start}) if role == "fleet" else case


SHOP = [
    ["Name", "id"],
    ["Code", "id"],
    ["Ship name", "customer"],
    ["Item name", "product"],
    ["Count", "quantity"],
]
ERP = [["Reference", "id"], ["Lines/Item", "product"], ["Lines/Count", "quantity"]]
SHOP_TITLES = "Name|Code|Ship name|Item name|Count|window\n"
ERP_TITLES = "Reference|customer|Lines/Item|Lines/Count\n"
ONE_EACH = "id|customer|product|quantity\n1|Café|Jug|{}\n2|Inn|Mug|{}"
BY_MACHINE = [["product", "machine", "processing time"], ["Jug", "Wheel", 20], ["Mug", "Kiln", 50]]
STOPS = "machine|from|to|pause\n"
CASES = {
    "lines": with_plant(f"{SHOP_TITLES}#7|J|Café|Jug|3|\n#7|M||Mug|4|\n#8|M|Inn|Mug|25|", 179, SHOP),
    # Without the window, the inn's order would be made first.
    "lines with a window": with_plant(
        f"{SHOP_TITLES}#7|J|Café|Jug|10|07:00-08:05\n#7|M|Café|Mug|5|\n#8|M|Inn|Mug|5|",
        (50 + 13) + (60 + 26),
        SHOP,
        vehicles=3,
        start_time="07:00",
    )._replace(warning="its lines are one order"),
    "lines without an id": with_plant(f"{ERP_TITLES}S7|Café|Jug|3\n||Mug|4\nS8|Inn|Mug|25", 179, ERP),
    "groups": with_plant(
        f"{ERP_TITLES}May (2)|||30\nConfirmed (2)|||30\nS7|Café|Jug|5\nS8|Inn|Mug|25", 179, ERP
    ),
    "refunded": unwanted("Payment status", "paid", "refunded"),
    "a status code": unwanted("Order status", "wc-pending", "wc-cancelled"),
    "delivered": unwanted("Fulfilment status", "unfulfilled", "fulfilled"),
    "cancelled at": unwanted("Canceled on", "", "2026-05-02 16:10:00 +0200"),
    "nothing ordered": unwanted("Qty", "2", "0"),
    "another day": unwanted("Delivery date", "2026-05-04", "2026-05-11", DATED),
    "collected": unwanted("Shipping method", "Local delivery", "Local pickup"),
    "pm at the end": slot("2:00-4:00 pm", 420),
    "noon": slot("noon-3pm", 300),
    "a name": slot("Lunch (11:00-13:00)", 240),
    "words": slot("from 10:00 to 11:00", 180),
    "dots": slot("1.15pm-3.15pm", 375),
    "midnight": slot("7:00 PM - 12:00 AM", 720),
    "as soon as possible": slot("asap", 0),
    "a column of slots": slot("11:00 AM - 1:00 PM", 240, "Delivery slot"),
    "the ends of a window": two("time_window_from|time_windows_end", "|", "11:00|13:00", 323, "07:00"),
    "two rows of titles": two("Time window|\n||||start|end", "|", "11:00|13:00", 323, "07:00", depot="|"),
    "a date without a slot": dated("2026-05-04|08:00-11:00", "2026-05-04|", 179),
    "a date and a slot": dated("2026-05-04|08:00-11:00", "2026-05-04|11am-1pm", 323),
    "a month's name": dated("May 4, 2026|08:00-11:00", "4 May 2026|11:00-13:00", 323),
    "one zone": two("earliest", "", "2026-05-04 11:00:00 +0200", 323, depot="2026-05-04 07:00:00 +0200"),
    "a change of the clocks": two(
        "earliest",
        "",
        "2026-10-25T04:00:00+01:00",
        323,
        depot="2026-10-25T01:00:00+02:00",
        warning="the clocks change",
    ),
    "timestamps": two(
        "earliest", "", "1777885200", 323, DATED, plant={"settings": [["time zone", "Europe/Rome"]]}
    ),
    "no time": two("earliest", "NULL", "11:00", 323, "07:00"),
    "dozens": two("qty|UOM", "10|Units", "2|Dozens", 175, times=(2, 2), machine="time Kiln per unit"),
    "a column of time units": two("Time unit", "Hours", "Minutes", 169, times=(0.25, 50)),
    "minutes and seconds": two("note", "", "", 180, times=("20:30", "50:00"), machine="time Kiln (mm:ss)"),
    "a column of machines": with_plant(ONE_EACH.format(1, 1), 139, products=BY_MACHINE),
    "a row for each machine": with_plant(
        ONE_EACH.format(1, 1), 119, products=[*BY_MACHINE, ["Mug", "Wheel", 20]]
    ),
    "batches": with_plant(
        ONE_EACH.format(8, 41),
        179,
        products=[["product", "time Kiln", "batch size"], ["Jug", 20, 8], ["Mug", 10, 10]],
    ),
    "a dash": two("time Wheel", "-", "n/a", 179),
    "a column of set-ups": two("Set-up time", "5", "7", 203),
    "any family": beside("setups", "from|to|time\nBlue|*|6\n*|Blue|30", 191),
    "a diagonal": beside("setups", "from|Blue|Tan\nBlue|-|6\nTan|30|x", 191),
    # The kiln works from 07:00 to 15:00, so 1,000 minutes end 40 minutes into the third day.
    "nights": beside(
        "downtime",
        f"{STOPS}Kiln|15:00|07:00 +1d|yes",
        2 * 2920 + 39,
        DATED,
        times=(20, 980),
        warning="repeats",
    ),
    "downtime that is over": beside(
        "downtime", f"{STOPS}Kiln|2026-05-01 07:00|2026-05-01 09:00|no", 179, DATED
    ),
    "downtime within downtime": beside(
        "downtime", f"{STOPS}|07:30|07:45|yes\nKiln|07:40|08:00|yes", 239, DATED
    ),
    "a limit on stops": beside("fleet", "id|count|fixed_cost|max_stops\nVan|2|300|1", 600 + 33 + 96),
    "a vehicle's speed": beside("fleet", "id|speed\nVan|0.25", 140 + 4 * 39),
    "the time at a customer": two("stop_duration_s", "420", "420", 186),
    "a night shift": beside("fleet", "id|shift\nVan|23:00-05:00", 2 * 120 + 39, "21:00"),
}
SAVED_AS = {
    "plain": (",", "utf-8", str),
    "Windows": (";", "cp1252", str.upper),
    "Unicode text": ("\t", "utf-16", str.lower),
    "with a mark": ("|", "utf-8-sig", str.title),
}


def save(path, text, delimiter, encoding, recase):
    rows = (map(recase, line.split("|")) for line in text.splitlines())
    csv.writer(content := io.StringIO(), delimiter=delimiter).writerows(rows)
    Path(path).write_bytes(content.getvalue().encode(encoding))
    return path


def load(case, form=SAVED_AS["plain"], **options):
    tables = {role: save(f"{role}.csv", text, *form) for role, text in (case.tables or {}).items()}
    plant = {"plant": write_workbook("plant.xlsx", case.plant)} if case.plant else {}
    return sd.load(save("orders.csv", case.orders, *form), **case.options | tables | plant | options)


def least_cost(instance):
    return sd.solve(instance, generations=1, population=4, seed=1, bound_share=0, workers=1).cost


def warnings(caplog):
    return [line for line in caplog.messages if "Windows-1252" not in line]


@pytest.mark.parametrize("form", SAVED_AS.values(), ids=SAVED_AS)
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_an_export_gets_its_right_cost(case, form, caplog):
    instance = load(case, form)
    assert [case.warning in line for line in warnings(caplog)] == [True] * bool(case.warning)
    if case.warning == "row 5":
        assert len(instance.orders) == 3
        write_plant_draft("orders.csv", "draft.xlsx", None)
        instance = load(case, form, plant="draft.xlsx", fleet=save("fleet.csv", "id\nVan", *form))
    assert least_cost(instance) == pytest.approx(case.cost)


def one(title, cell, start="07:00"):
    return load(two(title, "", cell, 0, start)).orders[1]


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        *(("11-1pm", (11, 13)), ("9am-11", (9, 11)), ("10am - 2", (10, 14)), ("1.00-3.00 p.m.", (13, 15))),
        *(("9am–noon", (9, 12)), ("12 noon to 2pm", (12, 14)), ("8pm - midnight", (20, 24))),
        *(("18:00-00:00", (18, 24)), ("22:00-02:00", (22, 26)), ("13:00-3pm", (13, 15))),
        *(
            ("Morning (9-12)", (9, 12)),
            ("PM 1-3", (13, 15)),
            ("Abend (8-10)", (20, 22)),
            ("Afternoon (1:00-4:00)", (13, 16)),
            ("Midday: 11:00-14:00", (11, 14)),
        ),
        *(("Evening 6pm-9pm", (18, 21)), ("09:00-11:00 (early)", (9, 11)), ("Slot 2 (09:00-11:00)", (9, 11))),
        *(("between 9am and 11am", (9, 11)), ("von 9 bis 11 Uhr", (9, 11)), ("by noon", (7, 12))),
        *(
            ("2026-05-04", (7, 24)),
            ("Monday, May 4, 2026 9am - 11am", (9, 11)),
            ("04.05.2026 09:00-11:00", (9, 11)),
        ),
    ],
)
def test_a_slot_may_be_spelled_in_other_ways(cell, window):
    order = one("window", cell, DATED)
    assert (7 + order.earliest / 60, 7 + order.latest / 60) == window


@pytest.mark.parametrize(
    "cell",
    [
        "not 12:00-13:00",
        "closed (12:00-13:00)",
        "Mittagspause 12:00-13:00",
        "12:00-13:00 (shut)",
        "Tomorrow 9am-11am",
        "Fri 9am-11am",
    ],
)
def test_words_that_change_a_slots_meaning_are_not_dropped(cell):
    with pytest.raises(sd.InputError, match=r"row 4, column E"):
        one("window", cell)


@pytest.mark.parametrize(
    ("title", "cell", "is_named"),
    [
        *(
            ("Status", cell, True)
            for cell in ("VOIDED", "90 - Storniert", "Cancelled by customer", "On hold")
        ),
        *(("Status", cell, True) for cell in ("wc-completed", "Shipped", "geliefert", "Order cancelled")),
        *(("Ship via", cell, True) for cell in ("Click & Collect", "Will call", "Selbstabholer")),
        *((title, "yes", True) for title in ("Cancelled", "Is delivered", "Refunded?")),
        ("Remarks", "customer collects at 5", True),
        *(("Status", cell, False) for cell in ("partially_refunded", "Not delivered", "To Deliver and Bill")),
        ("Status", "To be shipped", False),
        ("Payment status", "Completed", False),
        ("Remarks", "must be delivered to the back door", False),
        *(("Cancelled", cell, False) for cell in ("no", "0", "False")),
    ],
)
def test_a_row_that_needs_no_delivery_is_named(title, cell, is_named, caplog):
    one(title, cell)
    assert ("the plan counts every row; delete row 4" in caplog.text) == is_named


@pytest.mark.parametrize(
    ("cell", "window"), [("10-2", (180, 420)), ("by 4", (0, 540)), ("7.30-9.00", (30, 120))]
)
def test_bare_numbers_are_hours_among_clock_times(cell, window):
    order = load(two("window", "8-10am", cell, 0, "07:00")).orders[1]
    assert (order.earliest, order.latest) == window


def test_a_window_on_another_day_than_the_rest_is_named(caplog):
    load(dated("2026-05-04|08:00-11:00", "2026-05-06|08:00-11:00", 0))
    assert (
        "meant for another day than 2026-05-04, and planned for that day: row 4 (2026-05-06)" in caplog.text
    )
    caplog.clear()
    load(dated("2026-05-05|08:00-11:00", "2026-05-05|", 0))
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("title", "cell", "warning"),
    [
        ("earliest", "1777885200", "look like Unix timestamps"),
        ("earliest", "2026-05-04T09:00:00Z", "times in UTC are taken as the plant's own"),
        ("time Van", "09:30", "they look like clock times"),
        ("window", "Siesta 12:00-13:00", "read without the word 'siesta'"),
        ("time on site", "09:30", "holds clock times. So the whole column is only a note"),
        ("Setup code", "B", "make it `setup`"),
        ("Machine", "Kiln", "make it `pin machine`"),
    ],
)
def test_what_may_be_misread_is_questioned(title, cell, warning, caplog):
    one(title, cell, DATED)
    assert warning in caplog.text


def test_a_newly_known_title_beside_an_older_one_stays_a_note():
    order = load(two("latest|Time slot", "|", "12:00|09:00-10:00", 0, "07:00")).orders[1]
    assert (order.latest, order.notes) == (300, {"Time slot": "09:00-10:00"})


def test_a_set_up_for_one_family_goes_before_one_for_any():
    table = "machine|from|to|time\n*|Blue|Tan|1\n*|any|any|9\n|start|*|4"
    setups = load(beside("setups", table, 0)).setups
    assert setups == {"Kiln": {"Blue": {"Tan": 1}, "Tan": {"Blue": 9}, "start": {"Blue": 4, "Tan": 4}}}


@pytest.mark.parametrize(("answer", "times"), [("no", (20, 2000)), ("", (20, 50))])
def test_a_night_counts_once_if_its_row_says_so_or_the_work_ends_before_the_next(answer, times, caplog):
    table = f"machine|from|to|pause|daily\nKiln|15:00|07:00|yes|{answer}"
    instance = load(beside("downtime", table, 0, DATED, times=times))
    assert (instance.downtime, caplog.messages) == ({"Kiln": (sd.Downtime(480, 1440, True),)}, [])


def test_vehicles_of_several_speeds_get_a_factor():
    Path("fleet.csv").write_text("id,speed (km/h)\nvan,\nbike,15\n")
    Path("orders.csv").write_text("id,lat,lon,M1\ndepot,52,5,\na,52.1,5,1\n")
    fleet = sd.load("orders.csv", fleet="fleet.csv", speed="30 km/h").vehicles
    assert [each.travel_factor for each in fleet] == [1, 2]


@pytest.mark.parametrize(
    ("titles", "first", "second"),
    [
        ("qty|unit", "2|days", "3|days"),
        ("address|unit", "1 Row|D", "2 Row|H"),
        ("size|qty|unit", "5|2|t", "6|300|kg"),
    ],
)
def test_a_column_of_units_changes_no_other_column_than_its_own(titles, first, second):
    found, plain = (load(two(title, first, second, 0)) for title in (titles, titles.replace("unit", "note")))
    assert [(o.processing, o.size) for o in found.orders] == [(o.processing, o.size) for o in plain.orders]


def test_a_later_title_is_a_note_if_the_tables_would_not_open_otherwise(caplog):
    case = beside(
        "downtime", f"{STOPS}M1|5|9|no", 0, titles="Machine", cells=("A", "B"), machine="processing"
    )
    assert load(case).machines == ("M1",)
    assert "'Machine' is only a note, since otherwise downtime.csv, row 2" in caplog.text


def test_a_machine_may_be_called_a_slot():
    assert load(two("time Slot 2", 1, 1, 0)).machines == ("Kiln", "Slot 2")


def test_a_note_does_not_turn_a_dotted_date_round():
    case = two("due|ordered", "|", "05.04.2026 08:00|04/28/2026", 0, "2026-04-04 07:00")
    assert load(case).orders[1].due == 1500


def test_a_year_of_two_digits_needs_the_setting_dates():
    case = two("due", "", "05/04/26 08:00", 0, DATED)
    with pytest.raises(sd.InputError, match="give the setting `dates`"):
        load(case)
    assert load(case._replace(plant={"settings": [["dates", "month first"]]})).orders[1].due == 60


def test_a_date_holds_for_all_windows_in_its_cell():
    assert one("window", "2026-05-05 08:00-09:00, 11:00-12:00", DATED).windows == ((1500, 1560), (1680, 1740))


def test_a_night_repeats_where_work_that_cannot_pause_may_reach_it():
    case = beside("downtime", f"{STOPS}Kiln|15:00|07:00|no", 0, DATED, times=(300, 300))
    case = case._replace(orders=f"{case.orders}\nmill|1|1|300|Tan")
    assert sd.Downtime(1920, 2880) in load(case).downtime["Kiln"]


@pytest.mark.parametrize("status", ["Sick", "on leave", "In workshop", "krank"])
def test_an_absent_driver_is_named(status, caplog):
    load(beside("fleet", f"id|Status\nVan|here\nBike|{status}", 0))
    assert "the plan counts every row; delete row 3" in caplog.text
