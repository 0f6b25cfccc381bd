"""Pairs of coordinates, links to maps, and longitudes with a letter."""

import pytest
from spreadsheets import read

import scheddeliv_deap as sd

GOOGLE, VIEW = "https://www.google.com/maps", "@52.08,5.05,12z"


def places(*cells):
    rows = [
        f"{name}|{cell}|{'' if name == 'depot' else 5}"
        for name, cell in zip(["depot", *"abc"], cells, strict=False)
    ]
    instance = read("\n".join(["id|coordinates|M1", *rows]))
    return [(stop.lat, stop.lon) for stop in (instance.depot, *instance.orders)]


@pytest.mark.parametrize(
    "cell",
    [
        "52.1, 5.1",
        "52.1,5.1",
        "52,1; 5,1",
        "(52.1 5.1)",
        "52°6'N 5°6'E",
        "https://maps.example/@52.1,5.1,17z",
        "https://maps.example/place/A/@52.3,5.3,14z/data=!3d52.1!4d5.1",
    ],
)
def test_a_place_in_one_cell_is_read(cell):
    order = read(f'id,location,M1\ndepot,"52.09, 5.12",\na,"{cell}",5\n').orders[0]
    assert (order.lat, order.lon) == (52.1, 5.1)


@pytest.mark.parametrize(
    "link",
    [
        f"{GOOGLE}/dir//Shop+1/{VIEW}/data=!4m8!4m7!1m0!1m5!1m1!1s0x0:0x0!2m2!1d5.14!2d52.1",
        f"{GOOGLE}/dir/Plant/Shop/{VIEW}/data=!1m5!1m1!1s0x1!2m2!1d5.12!2d52.09!1m5!1m1!1s0x2!2m2!1d5.14!2d52.1",
        f"{GOOGLE}/dir/52.09,5.12/Shop/{VIEW}/data=!1m1!4e1!1m5!1m1!1s0x2!2m2!1d5.14!2d52.1",
        f"{GOOGLE}/dir/Plant/52.1,+5.14/{VIEW}/data=!1m5!1m1!1s0x1!2m2!1d5.12!2d52.09!1m0",
        f"{GOOGLE}/dir/52.09,5.12/'52.1,5.14'/",
        f"{GOOGLE}/dir/?api=1&origin=52.09,5.12&destination=52.1%2C5.14",
        f"{GOOGLE}/dir/?api=1&destination=52.1,5.14&origin=52.09,5.12",
        f"{GOOGLE}?saddr=52.09,5.12&daddr=52.0,5.0+to:52.1,5.14",
        f"{GOOGLE}/place/{'Long+' * 150}/{VIEW}/data=!3d52.0!4d5.0!8m2!3d52.1!4d5.14",
        f"{GOOGLE}/place/52.1,5.14/{VIEW}",
        f"{GOOGLE}?ll=52.08,5.05&q=52.1,5.14",
        "https://maps.apple.com/?sll=52.08,5.05&ll=52.1,5.14&q=Shop",
        "https://maps.apple.com/?saddr=52.09,5.12&daddr=52.1,5.14",
        "https://www.openstreetmap.org/?mlat=52.1&mlon=5.14#map=17/52.08/5.05",
        "https://www.openstreetmap.org/#map=17/52.1/5.14",
        "https://www.openstreetmap.org/directions?route=52.09%2C5.12%3B52.1%2C5.14#map=14/52.08/5.05",
        "https://www.bing.com/maps?cp=52.1%7E5.14&lvl=16",
        "https://www.bing.com/maps?cp=52.08~5.05&sp=point.52.1_5.14_Shop",
        "https://www.bing.com/maps?rtp=pos.52.09_5.12_Plant~pos.52.1_5.14_Shop&cp=52.08~5.05",
        "https://www.waze.com/live-map/directions?latlng=52.1%2C5.14",
        f"{GOOGLE}?q=Shop@52.1,5.14&ll=52.08,5.05",
        f"{GOOGLE}/dir//Square+1%2F2/{VIEW}/data=!2m2!1d5.14!2d52.1",
        "https://www.bing.com/maps?cp=52.08~5.05&where1=52.1,5.14",
        "https://www.openstreetmap.org/query?lat=52.1&zoom=3&lon=5.14#map=17/52.08/5.05",
        "https://www.openstreetmap.org/export/embed.html?bbox=5.0,52.0,5.2,52.2&marker=52.1,5.14",
        "geo:52.1,5.14",
        "geo:0.0,0.0?q=52.1,5.14(Shop)",
    ],
    ids=lambda link: link[-50:],
)
def test_a_link_gives_its_destination_or_its_pin(link):
    assert places("52.09, 5.12", link)[1] == (52.1, 5.14)


@pytest.mark.parametrize(
    "link",
    [
        f"{GOOGLE}/dir/52.09,5.12/Shop/{VIEW}",
        f"{GOOGLE}/dir/52.09,5.12//{VIEW}",
        f"{GOOGLE}/dir/Plant/Shop/{VIEW}/data=!2m2!1d5.12!2d52.09",
        f"{GOOGLE}/dir/?api=1&origin=52.09,5.12&destination=Shop",
        "https://www.openstreetmap.org/directions?route=52.09%2C5.12%3B#map=14/52.08/5.05",
        "https://www.bing.com/maps?rtp=pos.52.09_5.12~adr.Shop&cp=52.08~5.05",
    ],
)
def test_directions_without_the_destinations_coordinates_are_refused(link):
    with pytest.raises(
        sd.InputError, match=r"row 3, column B .* without the coordinates of their destination"
    ):
        places("52.09, 5.12", link)


@pytest.mark.parametrize(
    ("other", "cell", "lon"),
    [
        ("40.4, -3.7", "40°30'N 3°30'O", -3.5),
        ("41.9, 12.4", "41°30'N 12°30'O", 12.5),
        ("48°24'N 9°24'W", "48°30'N 9°30'O", -9.5),
        ("52°24'N 13°24'E", "52°30'N 13°30'O", 13.5),
        ("52°24'N 13°24'O", "52°30'N 13°30'O", 13.5),
        ("52°6'N 4°24'O", "52°30'N 4°30'O", 4.5),
    ],
)
def test_o_is_settled_by_the_other_cells(other, cell, lon):
    assert places(other, cell)[1][1] == lon
    apart = [text.replace(", ", " ").replace(" ", ";") for text in (other, cell)]
    assert read("id;lat;lon;M1\ndepot;{};\na;{};5\n".format(*apart)).orders[0].lon == lon


@pytest.mark.parametrize("cell", ["40°25'N 3°41'O", "48°23'N 4°29'O", "34°36'S 58°22'O", "45°30'N 73°34'O"])
def test_an_o_that_nothing_settles_is_asked_about(cell):
    for content in (f"id;coordinates;M1\ndepot;{cell};\na;{cell};5", "id;lat;lon;M1\ndepot;{0};\na;{0};5"):
        with pytest.raises(sd.InputError, match=r"O is west in Spanish.*write W or E"):
            read(content.format(cell.replace(" ", ";")))


@pytest.mark.parametrize(
    ("other", "cell"),
    [
        ("41°23'N 2°10'E", "40°25'N 3°42'O"),
        ("48.85, 2.35", "48°07'N 1°41'O"),
        ("39°28'N 0°22'W", "39°29'N 0°23'O"),
    ],
)
def test_near_greenwich_a_place_on_the_other_side_settles_nothing(other, cell):
    with pytest.raises(sd.InputError, match="write W or E"):
        places(other, cell)


def test_a_link_of_an_unknown_kind_with_several_points_is_refused():
    with pytest.raises(sd.InputError, match="does not show the coordinates of one place"):
        places("52.09, 5.12", "https://maps.example/?point=52.09,5.12&point=52.1,5.14")
