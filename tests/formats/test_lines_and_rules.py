"""An order's lines, the plant file's rules and own sheets, and what a draft guesses."""

from pathlib import Path

import openpyxl
import pytest
from spreadsheets import write_workbook

import scheddeliv_deap as sd

EXPORT = """id,customer,product,qty,State,Day,Remark
7,Inn,Jug,3,open,2026-05-04,keep cold
7,,Mug,4,,,
8,Café,Mug,5,cancelled,2026-05-04,
8,,Jug,1,,,
9,Café,Jug,2,open,2026-05-05,
"""
PLANT = {
    "products": [
        ["product", "time Kiln per unit", "size per unit", "family", "shelf_life", "skills"],
        ["Jug", 4, 2, "blue", 300, "crane"],
        ["Mug", 2, 1, "tan", None, None],
    ],
    "customers": [["customer", "x", "y"], ["Café", 5, 12], ["Inn", 10, 24]],
    "fleet": [["id", "skills"], ["Van", "crane, fridge"]],
    "settings": [["depot x", 0], ["depot y", 0], ["start_time", "07:00"]],
}
RULES = ["column", "if", "value", "then", "to", "sheet"]


def load(export=EXPORT, *rules, start_time="2026-05-04", **sheets):
    Path("export.csv").write_text(export, encoding="utf-8")
    plant = write_workbook("plant.xlsx", PLANT | {"rules": [RULES, *rules]} | sheets)
    return sd.load("export.csv", plant=plant, start_time=start_time)


def ids(instance):
    return [order.id for order in instance.orders]


def test_lines_become_steps_of_one_order():
    order = load().orders[0]
    assert order.steps == (
        sd.Step(processing=(12,), name="3 × Jug", family="blue", shelf_life=300),
        sd.Step(processing=(8,), name="4 × Mug", family="tan", after=()),
    )
    assert (order.size, order.skills, order.x, order.shelf_life) == (10, ("crane",), 10, float("inf"))
    assert (order.notes["product"], order.notes["Remark"]) == ("3 × Jug; 4 × Mug", "keep cold")


def test_each_line_keeps_its_routing():
    routings = [["product", "step", "machine", "time"]]
    routings += [[name, step, "Kiln", 5] for name in ("Jug", "Mug") for step in ("fire", "glaze")]
    steps = load(routings=routings).orders[0].steps
    assert [(step.name, step.after, step.shelf_life) for step in steps] == [
        ("3 × Jug: fire", None, None),
        ("3 × Jug: glaze", (1,), 300),
        ("4 × Mug: fire", (), None),
        ("4 × Mug: glaze", (3,), None),
    ]


@pytest.mark.parametrize(
    ("title", "cells", "size"),
    [("size", (30, 5), 35), ("size", (30, ""), 30), ("size per order", (30, 30), 30)],
)
def test_the_lines_sizes_add_up_unless_they_are_the_orders(title, cells, size, caplog):
    export = "id,customer,product,qty,{}\n7,Inn,Jug,3,{}\n7,Inn,Mug,4,{}\n".format(title, *cells)
    assert (load(export).orders[0].size, caplog.messages) == (size, [])


def test_one_size_on_every_line_is_questioned(caplog):
    load("id,customer,product,qty,size\n7,Inn,Jug,3,30\n7,Inn,Mug,4,30\n")
    assert "is the same on all lines of an order, and they are added up" in caplog.text


def test_lines_that_disagree_on_the_order_are_refused():
    with pytest.raises(
        sd.InputError, match=r"row 3, column B \('customer'\): '7' has another value in row 2"
    ):
        load(EXPORT.replace("7,,", "7,Café,"))


def test_complete_rows_with_an_id_of_two_columns_stay_orders_of_their_own():
    columns = [["title", "field"], ["No", "id"], ["Pos", "id"]]
    export = "No,Pos,customer,product,qty\n7,1,Inn,Jug,3\n7,2,Inn,Mug,4\n"
    assert ids(load(export, columns=columns)) == ["7 / 1", "7 / 2"]


def test_a_row_of_sums_that_do_not_add_up_is_no_line():
    with pytest.raises(sd.InputError, match=r"row 7, column A.*is blank"):
        load(f"{EXPORT},,,99,,,\n")


def test_times_by_order_id_count_once_for_all_its_lines():
    Path("orders.csv").write_text("id,x,y,product\ndepot,0,0,\n7,3,4,Jug\n7,,,Mug\n")
    Path("times.csv").write_text("id,M1\n7,30\n")
    (order,) = sd.load("orders.csv", processing="times.csv", vehicles=1).orders
    assert (order.processing, order.notes) == ((30,), {"product": "Jug; Mug"})


@pytest.mark.parametrize(
    ("rules", "kept"),
    [
        ([["state", "is", "Refunded, CANCELLED", "leave out"]], ["7", "9"]),
        ([["State", "is not", "open", "leave out"]], ["7", "9"]),
        ([["Day", "is not", "today", "leave out"]], ["7", "8"]),
        ([["Day", "is before", "May 5, 2026", "leave out"]], ["9"]),
        ([["Remark", "contains", "COLD", "leave out"]], ["8", "9"]),
        ([["Remark", "does not contain", "cold", "leave out"]], ["7"]),
        ([["Remark", "is blank", None, "leave out"]], ["7"]),
        ([["qty", "is above", 2, "leave out"]], ["8", "9"]),
        ([["customer", "is", "Inn", "keep"], ["State", "is", "open", "leave out"]], ["7", "8"]),
        ([["Day", "is", "today, tbc", "leave out"]], ["9"]),
        ([["qty", "is", "2,5", "leave out"], ["customer", "is", "Inn-", "leave out"]], ["7", "8", "9"]),
        ([["State", "is", "open", None]], ["7", "8", "9"]),
    ],
)
def test_rules_leave_rows_out(rules, kept):
    assert ids(load(EXPORT, *rules)) == kept


def test_an_order_keeps_its_own_cells_when_its_first_line_is_left_out():
    order = load(EXPORT, ["product", "is", "Jug", "leave out"]).orders[0]
    assert (order.id, order.x, order.processing, order.notes["Remark"]) == ("7", 10, (8,), "keep cold")


def test_rows_that_are_left_out_are_counted_and_listed(command):
    load(EXPORT, ["State", "is", "cancelled", "leave out"])
    _, _, err = command("export.csv", "--plant", "plant.xlsx", "--method", "dispatch", "--out", "out")
    line = "Left out 2 rows where 'State' is cancelled: 4 (8), 5 (8)"
    assert "Read export.csv: 2 orders in 3 lines" in err
    assert line in err
    assert line in "".join(sd.load_run("out").instance._origin.understood)


def test_a_cancelled_row_is_named_until_a_rule_deals_with_it(caplog):
    load(columns=[["title", "field"], ["State", "ignore"]])
    assert "says 'cancelled', but the plan counts every row; delete rows 4, 5" in caplog.text
    caplog.clear()
    load(EXPORT, ["State", "is", "cancelled", "keep"], ["Stage", "is", "x", "leave out"])
    assert "counts every row" not in caplog.text
    assert "row 3: has no effect, since the table of orders has no column 'Stage'" in caplog.text


def test_rules_translate_words_and_set_fields():
    export = "id,customer,product,qty,Prio,Remark\n1,Inn,Jug,1,Routine,Keep COLD\n2,Inn,Mug,1,urgent,\n"
    rules = (
        ["Prio", "is", "routine", "read as", 1.5],
        ["Remark", "contains", "cold, frozen", "skills", "Fridge"],
        ["Prio", "is", "urgent", "window", "before 9am"],
    )
    first, second = load(export, *rules, columns=[["title", "field"], ["Prio", "weight"]]).orders
    assert (first.weight, first.skills, first.notes["Remark"]) == (1.5, ("fridge",), "Keep COLD")
    assert (second.weight, second.skills, second.latest) == (4, (), 120)


@pytest.mark.parametrize("rows", [[["Needs", "skills, note"]], [["Needs", "note"], ["Needs", "skills"]]])
def test_a_column_can_have_two_roles(rows):
    export = "id,customer,product,qty,Needs\n1,Inn,Mug,1,Fridge\n"
    (order,) = load(export, columns=[["title", "field"], *rows]).orders
    assert (order.skills, order.notes["Needs"]) == (("fridge",), "Fridge")


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (["State", "resembles", "x", "leave out"], r"'rules', row 2, column B \('if'\): must be one of is,"),
        (["State", "is", "x", "leave off"], "did you mean 'leave out'"),
        (["State", "is", None, "leave out"], "needs a value"),
        (["State", "is before", "soon", "leave out"], "needs a number, a date or today"),
        (["State", "is", "open", "skills"], "say under `to` which skills"),
        (
            ["State", "is", "open", "unload", "ages"],
            "row 2, by the rule in plant.xlsx, sheet 'rules', row 2: 'ages'",
        ),
        (
            ["State", "is above", 3, "leave out"],
            r"row 2, column E \('State'\): the rule in .* needs a number",
        ),
        (["id", "is", "today", "leave out"], "'7' is no date"),
        (["State", "is not blank", None, "leave out"], "the rules leave out every order"),
    ],
)
def test_a_faulty_rule_is_refused_with_its_place(rule, message):
    with pytest.raises(sd.InputError, match=message):
        load(EXPORT, rule)


def test_today_is_never_guessed():
    with pytest.raises(sd.InputError, match="give it like --start-time"):
        load(EXPORT, ["Day", "is not", "today", "leave out"], start_time=None)


BOOK = {
    "Aufträge": [
        ["Auftrag", "x", "y", "Laufzeit (min)", "Warengruppe"],
        ["A1", 3, 4, 9, "rot"],
        ["A2", 1, 1, 9, "blau"],
    ],
    "Fahrer": [["Name", "von", "bis", "Nutzlast", "Aktiv"], ["Tour 1", "08:00", "12:00", 9, "ja"]],
    "Rüstzeiten": [["von", "nach", "Dauer"], ["rot", "blau", 15]],
}


def test_an_exports_own_sheets_are_named_by_its_draft(command):
    command("template", "--from", write_workbook("export.xlsx", BOOK))
    book = openpyxl.load_workbook("plant.xlsx")
    for name, value, _ in book["settings"].rows:
        value.value = {"depot": "0; 0", "start_time": "07:00"}.get(name.value, value.value)
    book["rules"].append(["Aktiv", "is", "nein", "leave out", None, None, "fleet"])
    book.save("plant.xlsx")
    write_workbook(
        "export.xlsx", BOOK | {"Fahrer": [*BOOK["Fahrer"], ["Tour 2", "08:00", "12:00", 9, "nein"]]}
    )
    instance = sd.load("export.xlsx", plant="plant.xlsx")
    assert [(v.id, v.shift_start, v.shift_end, v.capacity) for v in instance.vehicles] == [
        ("Tour 1", 60, 300, 9)
    ]
    assert instance.setups == {"M1": {"rot": {"blau": 15}}}


@pytest.mark.parametrize(
    ("title", "cells", "field"),
    [
        *((title, ("09:00", "11:30"), "note") for title in ("time Dock", "Cutting time", "Zeit")),
        ("Cutting time", ("0:20", "1:30"), "time"),
        ("Lead time (days)", ("3", "5"), "note"),
        ("Wish", ("9am - 11am", "any"), "window"),
        ("Window", ("sash", "casement"), "note"),
        ("Size", ("M", "XL"), "note"),
        ("Prio", ("1", "3"), "ignore"),
        ("Prio", ("high", "low"), "weight"),
        ("Created", ("2026-05-01 09:00", "2026-05-02 10:00"), "ignore"),
        ("Datum", ("2026-05-01", "2026-05-02"), "note"),
        ("Ship date", ("2026-05-04", "2026-05-04"), "window"),
        ("Billing street", ("1 Mill Lane", "2 High Street"), "ignore"),
        ("Deliver to", ("1 Mill Lane", "2 High Street"), "address"),
        ("Deliver to", ("The Inn", "Corner Café"), "customer"),
        ("Contact", ("a@shop.example", "b@shop.example"), "ignore"),
        ("Qty delivered", ("0", "2"), "note"),
    ],
)
def test_a_draft_looks_at_the_values_too(title, cells, field, command):
    Path("export.csv").write_text("Order no;{}\nA1;{}\nA2;{}\n".format(title, *cells), encoding="utf-8")
    command("template", "--from", "export.csv")
    assert [row[:2] for row in openpyxl.load_workbook("plant.xlsx")["columns"].values][2] == (title, field)


def test_a_draft_leaves_out_only_what_is_surely_not_to_be_delivered(command):
    Path("export.csv").write_text("Order no,Status\nA1,open\nA2,Cancelled\nA3,Completed\n")
    command("template", "--from", "export.csv")
    rules = [row[2:4] for row in openpyxl.load_workbook("plant.xlsx")["rules"].values]
    assert rules[1:] == [("Cancelled", "leave out"), ("Completed", None)]


def test_the_plant_file_says_what_matters(command):
    rows = [["id", "x", "y", "M1", "latest"], ["depot", 0, 0], ["a", 30, 0, 10, 200], ["b", 30, 1, 10, 200]]
    for choice, vehicles, other in (
        ("early deliveries", 2, "little-driving"),
        ("Little driving", 1, "early-"),
    ):
        write_workbook("day.xlsx", {"orders": rows, "settings": [["what matters", choice], ["vehicles", 2]]})
        _, out, _ = command("day.xlsx", "--generations", 1, "--seed", 1, "--out", choice)
        assert len(sd.load_run(choice).plan.routes) == vehicles
        assert f"This plan is made for {choice.lower()}" in out
        assert f"give --objective {other}" in out


def test_a_status_on_the_first_line_holds_for_all_though_another_order_repeats_its_own():
    export = EXPORT.replace("7,,Mug,4,,", "7,,Mug,4,open,")
    assert ids(load(export, ["State", "is", "cancelled", "leave out"])) == ["7", "9"]


@pytest.mark.parametrize("label", ["All products", "5 lines", "5", "Total"])
def test_a_row_of_sums_with_its_label_under_the_products_is_no_line(label):
    assert load(f"{EXPORT},,{label},15,,,\n").orders == load().orders


def test_each_line_may_be_pinned_to_its_own_machine():
    products = [
        ["product", "M1", "M2", "pin machine", "skip cost"],
        ["Jug", 1, 2, "M2", 9],
        ["Mug", 3, 4, "M1"],
    ]
    order = load(products=products).orders[0]
    assert ([step.processing for step in order.steps], order.skip_cost) == ([(None, 2), (3, None)], None)


def test_what_is_given_once_for_an_order_counts_once_and_reaches_all_its_lines():
    customers = [["customer", "x", "y", "pickup"], ["Inn", 1, 1, 4]]
    export = "id,customer,product,qty,release\n7,Inn,Jug,3,08:00\n7,,Mug,4,\n"
    (order,) = load(export, customers=customers).orders
    assert (order.pickup, [step.release for step in order.steps]) == (4, [60, 60])


@pytest.mark.parametrize(("day", "window"), [("2026-05-04", (360, 480)), ("2026-05-05", (1800, 1920))])
def test_an_order_with_only_a_day_keeps_to_its_customers_hours(day, window):
    customers = [["customer", "x", "y", "window"], ["Inn", 1, 1, "13:00-15:00"]]
    (order,) = load(f"id,customer,product,qty,window\n7,Inn,Jug,3,{day}\n", customers=customers).orders
    assert (order.earliest, order.latest) == window


def test_a_draft_does_not_take_a_way_of_delivery_for_a_status(command):
    Path("export.csv").write_text("Order no,Delivery method\nA1,Delivered\nA2,Collected\n")
    command("template", "--from", "export.csv")
    assert [row[2] for row in openpyxl.load_workbook("plant.xlsx")["rules"].values] == ["value", "Collected"]


def test_a_replanning_names_an_order_that_is_cancelled_on_the_road(command):
    export = "id,customer,product,qty,State\n7,Inn,Jug,1,open\n8,Café,Mug,1,open\n"
    load(export, ["State", "is", "cancelled", "leave out"])
    command("export.csv", "--plant", "plant.xlsx", "--generations", 1, "--seed", 1, "--out", "first")
    Path("export.csv").write_text(export.replace("1,open", "1,cancelled", 1), encoding="utf-8")
    status, out, _ = command(
        "replan", "first", "export.csv", "--now", "07:10", "--generations", 1, "--out", "next"
    )
    assert (status, "order '7' has gone from the instance, but is on 'Van'" in out) == (0, True)
