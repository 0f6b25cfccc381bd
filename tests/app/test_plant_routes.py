"""From a dropped export to a plant file."""

import ast
import json
import re
from pathlib import Path

import pytest
from screens import EXPORTS

import scheddeliv_deap as sd
from scheddeliv_deap.app import plant_sheets
from scheddeliv_deap.app.folder import Folder
from scheddeliv_deap.app.messages import IN_OTHER_WORDS, TO_FILL_IN
from scheddeliv_deap.formats.excel import workbook_bytes

EXPORT = b"Order,Bread,Loaves,lat,lon\nA1,Rye,3,52.1,5.1\nA2,Rye,4,52.0,5.2\n"


def setup_data(screen, number):
    return json.loads(re.search(r'id="setup-data".*?>(.*?)</script>', screen.ask(f"exports/{number}/"))[1])


def filled_in(data):
    sheets = data["sheets"]
    sheets["columns"][1:] = [
        [title, field, "", "", "", ""] for title, field in (("Bread", "product"), ("Loaves", "quantity"))
    ]
    sheets["products"] = [["product", "time Oven", "time Oven per unit"], ["Rye", "30", "0.5"]]
    for row in sheets["settings"]:
        row[1] = {"depot": "52.05, 5.1", "speed": "30 km/h", "start_time": "06:00"}.get(row[0], row[1])
    return {"sheets": sheets, "digest": data["digest"]}


def test_a_plant_is_filled_in_once_and_the_next_export_needs_only_the_drop(own_screen):
    screen, number = own_screen, own_screen.upload("monday.csv", EXPORT)
    assert screen.ask(f"exports/{number}/plan", {}) == {"url": f"exports/{number}/"}
    data = setup_data(screen, number)
    assert (data["titles"][0], data["rows"]["2"][0]) == ("Order", "A1")
    missing = screen.ask(f"exports/{number}/check", {"sheets": data["sheets"]})["findings"]
    assert {"products", "settings"} <= {finding["sheet"] for finding in missing}
    setup = filled_in(data)
    assert screen.ask(f"exports/{number}/check", setup)["summary"] == "2 orders, 1 machine, 1 vehicle"
    assert not (screen.folder / "plant.xlsx").exists()
    screen.ask(f"exports/{number}/save", setup)
    assert "changed elsewhere" in screen.ask(f"exports/{number}/save", setup, 409)["error"]
    day = screen.day_of("tuesday.csv", EXPORT.replace(b"A", b"B"))
    assert [(o.id, o.processing) for o in sd.load_run(day.run()).instance.orders] == [
        ("B1", (31.5,)),
        ("B2", (32,)),
    ]

    workbook = workbook_bytes(
        {"Orders": [("Order", "Bread", "Loaves", "lat", "lon"), ("A", "Spelt", 1, 52, 5)]}
    )
    assert "'Spelt'" in str(
        screen.ask(f"exports/{screen.upload('spelt.xlsx', workbook)}/check", {})["findings"]
    )
    edited = filled_in(setup_data(screen, number))
    edited["sheets"]["products"].append(["Spelt", "20", ""])
    screen.ask(f"exports/{number}/save", edited)
    day.propose("rush", row={"Order": "R", "Bread": "Spelt", "Loaves": "1", "lat": "52", "lon": "5"})
    assert "The plant was edited since this day was read" in day.ask("plan")

    day.ask("discard", {"job": day.job})
    edited = filled_in(setup_data(screen, number))
    edited["sheets"]["products"].append(["Bagel", "", ""])
    screen.ask(f"exports/{number}/save", edited)
    blank = screen.upload("bagel.csv", EXPORT + b"A3,Bagel,1,52,5\n")
    assert screen.ask(f"exports/{blank}/plan", {}) == {"url": f"exports/{blank}/"}
    assert "No machine has a time for order 'A3'" in str(screen.ask(f"exports/{blank}/check", {})["findings"])

    bad = screen.upload(
        "bad.csv", EXPORT + b"".join(b"C%d,Rye,1,52,5\n" % n for n in range(9)) + b"D,Rye,many,52,5\n"
    )
    assert screen.ask(f"exports/{bad}/plan", {}) == {"url": f"exports/{bad}/"}
    found = screen.ask(f"exports/{bad}/check", {"sheets": setup_data(screen, bad)["sheets"]})
    assert [
        (each["file"], each["row"], each["column"]) for each in found["findings"] if each["is_fault"]
    ] == [("bad.csv", 13, "C")]
    assert (found["rows"]["13"][2], day.version) == ("many", 1)

    before = (screen.folder / "plant.xlsx").read_bytes()
    path = f"plant?digest={setup_data(screen, 0)['digest']}"
    assert "a plant file is a workbook" in screen.ask(path, EXPORT, 400)["error"]
    screen.ask(path, (EXPORTS / "kitchen-plant.xlsx").read_bytes())
    assert before in [each.read_bytes() for each in (screen.folder / "earlier-plants").iterdir()]


def test_the_words_that_the_screen_looks_for_are_still_those_of_the_librarys_messages():
    library = (path for path in Path(sd.__file__).parent.rglob("*.py") if path.parent.name != "app")
    nodes = (node for path in library for node in ast.walk(ast.parse(path.read_bytes())))
    texts = "\n".join(str(node.value) for node in nodes if isinstance(node, ast.Constant))
    assert [words for words in (*IN_OTHER_WORDS, *TO_FILL_IN) if words not in texts] == []


@pytest.mark.parametrize("content", [b"", b"\0\xff\xfe\1", b"PK\3\4", b'{"format": 9}', b"one line"])
def test_a_file_that_is_no_export_gets_a_page_with_a_message(screen, content):
    number = screen.upload("odd.csv", content)
    found = screen.ask(f"exports/{number}/check", {"sheets": setup_data(screen, number)["sheets"]})
    assert (found["summary"], any(each["is_fault"] for each in found["findings"])) == ("", True)


@pytest.mark.parametrize("name", ["kitchen.xlsx", "bakery.csv", "german.csv", "taiwanese.xlsx"])
def test_a_plant_file_means_the_same_once_the_screen_has_saved_it(name, tmp_path):
    folder, plant = Folder(tmp_path), EXPORTS / f"{name.partition('.')[0]}-plant.xlsx"
    export = folder.export(folder.add_export(name, (EXPORTS / name).read_bytes()))
    folder.save_plant(folder.plant_for(export), plant.read_bytes(), "")
    sheets = plant_sheets.editor_data(folder, export)["sheets"]
    (tmp_path / "saved.xlsx").write_bytes(plant_sheets.plant_bytes(sheets))
    before, after = (sd.load(export, plant=each) for each in (plant, tmp_path / "saved.xlsx"))
    assert (after, after._origin.roles, len(after._origin.warnings)) == (
        before,
        before._origin.roles,
        len(before._origin.warnings),
    )
