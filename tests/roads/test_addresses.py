"""Addresses without coordinates: in a map, from a server, and in the file that keeps them."""

from contextlib import closing
from itertools import pairwise
from pathlib import Path

import pytest
from spreadsheets import write_csv, write_workbook
from town import place
from village import house, nominatim, write_village

import scheddeliv_deap as sd
from scheddeliv_deap.roads.nominatim import Nominatim


@pytest.fixture(scope="module")
def village(town, tmp_path_factory):
    return write_village(tmp_path_factory.mktemp("village") / "village.osm")


def load(*addresses, **options):
    rows = [["id", "M1", "address"], ["depot", "", "Obere Gasse 1, Westheim"]]
    write_csv("orders.csv", rows + [[f"o{n}", 1, address] for n, address in enumerate(addresses)])
    return sd.load("orders.csv", vehicles=1, speed="30km/h" if "roads" not in options else None, **options)


def where(stop):
    return pytest.approx((stop.lat, stop.lon), abs=2e-6)


@pytest.mark.parametrize(
    ("address", "block"),
    [
        *(
            (text, (1, 1))
            for text in ("Mühlstraße 4, Westheim", "MUEHLSTR. 4, D-1100", "4 muhl strasse westheim")
        ),
        ("The Inn, Mühlstr. 4, 2nd floor, 1100 Westheim", (1, 1)),
        *((text, (2, 1)) for text in ("Mühlstraße 4 A, Westheim", "Mühlstraße, 4a, 1100")),
        ("Mühlstraße 8, Westheim", (3, 1)),
        ("Mühlstraße 4, 1200", (15, 1)),
        ("Mühlstraße 9, Ostheim", (16, 1)),
        *((text, (4, 4)) for text in ("12 St Annes Rd", "12 St. Anne's Road 1100 Westheim")),
        ("Gasse 1", (6, 6)),
    ],
)
def test_an_address_is_found_however_it_is_spelled(address, block, village, caplog):
    instance = load(address, geocoder=village)
    assert (place(*block), place(5, 5)) == (where(instance.orders[0]), where(instance.depot))
    assert "Warning" not in caplog.text


@pytest.mark.parametrize(
    ("address", "message"),
    [
        ("Mühlstraße 4", "is ambiguous: Mühlstraße 4, 1100 Westheim .*; Mühlstraße 4, 1200 Ostheim"),
        ("Mühlstraße 9, Westheim", "was not found. Candidates: .*Mühlstraße 9, 1200 Ostheim"),
        ("Mühlstraße 5, Westheim", "was not found. Candidates: Mühlstraße 4, 1100 Westheim"),
        ("Mühlstraße, 1100 Westheim", "was not found. Candidates: Mühlstraße"),
        ("12 St Annes Rd, Leeds", "was not found. Candidates: Saint Anne's Road 12"),
        ("Mühlstrase 4, Ostheim", "was not found. Candidates: Mühlstraße 4, 1200 Ostheim"),
        ("Untere Gasse 1, Westheim", "was not found. Candidates: Gasse 1"),
        ("Nowhere", "was not found"),
    ],
)
def test_an_address_is_never_guessed(address, message, village):
    with pytest.raises(sd.InputError, match=f"orders.csv, row 3: the address '{address}' {message}"):
        load(address, geocoder=village)


@pytest.mark.parametrize(
    "address", ["Mühlstraße 4a, 1200 Westheim", "Mühlstraße 4a, 7777 Westheim", "Mühlstraße 9"]
)
def test_an_address_that_only_nearly_fits_is_named_in_every_run(address, village, caplog):
    for _ in range(2):
        caplog.clear()
        load(address, geocoder=village)
        assert "though it may not be the one" in caplog.text


def test_the_planners_corrections_are_used_and_kept(village):
    with pytest.raises(sd.InputError, match=r"paste its coordinates into orders-addresses\.csv"):
        load("=Old barn", geocoder=village)
    # As a German spreadsheet program would save it.
    rows = ["address;coordinates;remark;Prüfer", "'=Old barn;0,501; 10,002;;ja", "Gasse 1;0.5, 10.003;;"]
    kept = Path("orders-addresses.csv")
    kept.write_bytes("\r\n".join(rows).replace("0,501; 10,002", '"0,501; 10,002"').encode("cp1252"))
    orders = load("=old barn", "Gasse 1", "12 St Annes Rd", geocoder=village).orders
    assert [(0.501, 10.002), (0.5, 10.003), place(4, 4)] == list(map(where, orders))
    assert kept.read_text("utf-8-sig").splitlines()[:2] == [rows[0], '\'=Old barn;"0,501; 10,002";;ja']
    assert load("=old barn", "Gasse 1", "12 St Annes Rd").orders == orders


def test_another_file_is_not_overwritten(village):
    Path("mine.csv").write_text("a,b\n1,2\n")
    with pytest.raises(sd.InputError, match=r"mine\.csv, row 1: there is no column 'address'"):
        load("Gasse 1", geocoder=village, addresses="mine.csv")
    assert Path("mine.csv").read_text() == "a,b\n1,2\n"


def test_without_a_map_the_message_says_how_to_look_addresses_up():
    with pytest.raises(sd.InputError, match="To look addresses up, give a map as --roads or --geocoder"):
        load("Gasse 1")


def test_the_map_of_the_roads_places_an_export_with_its_plant_file(village):
    titles = ["id", "customer", "M1", "Billing Street", "Shipping Street", "Shipping Zip"]
    write_csv(
        "day.csv",
        [titles, [1, "Inn", 5, "Gasse 1", "Mühlstr. 4", "'1200"], [2, "Café", 5, "Gasse 1", "", ""]],
    )
    settings = [["depot", "Obere Gasse 1"], ["roads", str(village)], ["vehicles", 1]]
    customers = [["customer", "address", "coordinates"], ["Café", "12 St Annes Rd"]]
    instance = sd.load(
        "day.csv", plant=write_workbook("shop.xlsx", {"settings": settings, "customers": customers})
    )
    assert [place(15, 1), place(4, 4)] == list(map(where, instance.orders))
    assert 0 < instance.travel[0, 2] < instance.travel[0, 1]
    assert len(Path("shop-addresses.csv").read_text("utf-8").splitlines()) == 4


def test_a_server_is_asked_once_for_each_address_and_at_most_once_a_second():
    with nominatim({"Gasse 7": [house("7", 1.01), house("", rank=26)]}) as (url, asked):
        for _ in range(2):
            assert [order.lat for order in load("Gasse 7", "GASSE 7", geocoder=url).orders] == [1.01, 1.01]
    assert [(address.lower(), agent) for address, _, agent in asked] == [
        ("obere gasse 1, westheim", "scheddeliv-deap"),
        ("gasse 7", "scheddeliv-deap"),
    ]
    assert all(later[1] - earlier[1] >= 1 for earlier, later in pairwise(asked))


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ([house("7"), house("7", 1.1)], "is ambiguous: 7 Gasse"),
        ([house("", rank=26)], "was not found. Candidates: Gasse"),
        ([house("70")], "was not found. Candidates: 70 Gasse"),
        ([], "was not found"),
        ([{"lat": "nan", "lon": "2"}], "the answer is not Nominatim's"),
        ([house("7") | {"lat": 10**400}], "the answer is not Nominatim's"),
        ([house("7", rank=float("inf"))], "the answer is not Nominatim's"),
        (403, "HTTP status 403"),
    ],
)
def test_a_servers_doubtful_answer_is_refused_and_the_others_are_kept(answer, message, monkeypatch):
    monkeypatch.setattr("scheddeliv_deap.roads.nominatim.GAP", 0)
    with nominatim({"Gasse 7": answer}) as (url, _), pytest.raises(sd.InputError, match=message):
        load("Gasse 7", geocoder=url)
    assert "1.000000, 2.000000" in Path("orders-addresses.csv").read_text()


@pytest.mark.parametrize(
    ("address", "remark"),
    [
        ("Mill Lane 7, 1100 Westheim", "was found as"),
        ("7 Mill Ln", "was found as"),
        ("Mill Lane 7, 1200 Ostheim", "though it may not be the one"),
        ("Mill Lane 7, Ostheim", "though it may not be the one"),
        ("Mill Road 7, Westheim", "though it may not be the one"),
        ("Mill Lane 39, Unit 7, Westheim", "was not found"),
    ],
)
def test_a_servers_answer_must_have_the_street_and_the_town(address, remark):
    answer = house("7")
    answer["address"] |= {"road": "Mill Lane", "postcode": "1100", "town": "Westheim"}
    with nominatim({address: [answer]}) as (url, _), closing(Nominatim(url, 1)) as server:
        assert remark in server.find(address).remark


def test_a_control_character_in_an_answer_does_not_spoil_the_file(monkeypatch):
    monkeypatch.setattr("scheddeliv_deap.roads.nominatim.GAP", 0)
    with nominatim({"Gasse 7": [house("7") | {"display_name": "7\0Gasse"}]}) as (url, _):
        assert load("Gasse 7", geocoder=url) == load("Gasse 7")
    assert "was found as 7 Gasse" in Path("orders-addresses.csv").read_text()


def test_a_whole_candidate_may_be_pasted():
    rows = [
        ["address", "coordinates", "remark"],
        ["Obere Gasse 1, Westheim", "Gasse 1, 1100 Westheim (0.5, 10.1)", ""],
    ]
    write_csv("orders-addresses.csv", rows)
    assert load("Obere Gasse 1, Westheim").depot == sd.Location(lat=0.5, lon=10.1)
