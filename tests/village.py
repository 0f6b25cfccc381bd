"""The made-up town with addresses, as a map and as a mock Nominatim server on loopback."""

import json
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from urllib.parse import parse_qs, urlparse

from town import map_text, mock_server, place

# By their blocks. Those without a town have it from the boundary that they lie in, west or east of 10.
HOUSES = {
    (1, 1): ("Mühlstraße", "4", "1100", "Westheim"),
    (2, 1): ("Mühlstraße", "4a", "", ""),
    (3, 1): ("Mühlstraße", "6;8", "", ""),
    (15, 1): ("Mühlstraße", "4", "1200", "Ostheim"),
    (16, 1): ("Mühlstraße", "9", "", ""),
    (4, 4): ("Saint Anne's Road", "12", "1100", "Westheim"),
    (5, 5): ("Obere Gasse", "1", "1100", "Westheim"),
    (6, 6): ("Gasse", "1", "1100", "Westheim"),
}


def tags(**values):
    return "".join(
        f'<tag k="{key.replace("__", ":")}" v="{value}"/>' for key, value in values.items() if value
    )


def write_village(path):
    """The town's map with houses, one of which is a building, and two boundaries."""
    nodes, ways = [], []

    def node(block, content=""):
        lat, lon = place(*block)
        nodes.append(f'<node id="{1001 + len(nodes)}" lat="{lat}" lon="{lon}">{content}</node>')
        return f'<nd ref="{1000 + len(nodes)}"/>'

    def box(west, south, east, north, content):
        corners = [node(block) for block in ((west, south), (east, south), (east, north), (west, north))]
        ways.append(f'<way id="{1000 + len(ways)}">{"".join(corners)}{corners[0]}{content}</way>')

    for (east, north), (street, number, code, city) in HOUSES.items():
        content = tags(addr__street=street, addr__housenumber=number, addr__postcode=code, addr__city=city)
        if number == "12":
            box(east - 0.1, north - 0.1, east + 0.1, north + 0.1, content)
        else:
            node((east, north), content)
    for name, west in (("Westheim", -5), ("Ostheim", 10)):
        box(west, -5, west + 15, 25, tags(boundary="administrative", admin_level="8", name=name))
    text = map_text().replace("<way ", "\n".join([*nodes, "<way "]), 1)
    path.write_text(text.replace("</osm>", "\n".join([*ways, "</osm>"])), encoding="utf-8")
    return path


def house(number, lat=1.0, rank=30):
    details = {"house_number": number} if number else {"road": "Gasse"}
    return {
        "lat": str(lat),
        "lon": "2.0",
        "display_name": f"{number} Gasse",
        "place_rank": rank,
        "address": details,
    }


@contextmanager
def nominatim(answers):
    """`answers` are by address: a list of places, the bytes to send, or an HTTP status."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = parse_qs(urlparse(self.path).query)["q"][0]
            asked.append((address, time.monotonic(), self.headers["User-Agent"]))
            answer = answers.get(address, [house("1")])
            self.send_response(answer if isinstance(answer, int) else 200)
            self.end_headers()
            self.wfile.write(answer if isinstance(answer, bytes) else json.dumps(answer).encode())

        def log_message(self, *_):
            pass

    with mock_server(Handler) as url:
        yield url, asked
