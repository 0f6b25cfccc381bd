"""A made-up town for real OSRM.

Its streets are a grid, with 100 m between junctions. Row 0 is one-way eastwards, and a footpath cuts across.
An island lies 400 m to the east, and another 3 km. A one-way street leads south to a dead end.
"""

import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import ThreadingHTTPServer
from pathlib import Path

# OSRM takes a network of under 1,000 segments, counted each way, for one that is cut off.
SIDE = 20
DEGREES_PER_BLOCK = 100 / 111_195


def place(east, north):
    """Latitude and longitude, from a number of blocks."""
    return round(0.5 + north * DEGREES_PER_BLOCK, 6), round(10 + east * DEGREES_PER_BLOCK, 6)


def map_text():
    street, line = {"highway": "residential"}, range(SIDE)
    ways = [
        *(([(e, n) for e in line], street | ({} if n else {"oneway": "yes"})) for n in line),
        *(([(e, n) for n in line], street) for e in line),
        ([(5, 5), (10, 10)], {"highway": "footway"}),
        ([(10, 0), (10, -3)], street | {"oneway": "yes"}),
        ([(23, 5), (23, 7), (25, 7)], street),
        ([(49, 5), (49, 7), (51, 7)], street),
        ([(20, -5), (21, 10), (20, 25)], {"natural": "coastline"}),
    ]
    ids = {node: n for n, node in enumerate(dict.fromkeys(node for nodes, _ in ways for node in nodes), 1)}
    lines = ['<node id="{}" lat="{}" lon="{}"/>'.format(n, *place(*node)) for node, n in ids.items()]
    for number, (nodes, tags) in enumerate(ways, 1):
        parts = [
            *(f'<nd ref="{ids[node]}"/>' for node in nodes),
            *(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items()),
        ]
        lines.append(f'<way id="{number}">{"".join(parts)}</way>')
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>\n"


def write_map(folder):
    """As town.osm and town.osm.pbf. Returns the second."""
    import osmium

    (folder / "town.osm").write_text(map_text())
    with osmium.SimpleWriter(folder / "town.osm.pbf") as writer:
        for part in osmium.FileProcessor(folder / "town.osm"):
            writer.add(part)
    return folder / "town.osm.pbf"


def write_orders(path="orders.csv", depot=(2.5, 0), **blocks):
    rows = [
        f"{name},{place(*at)[0]},{place(*at)[1]},{'' if name == 'depot' else 2}"
        for name, at in ({"depot": depot} | blocks).items()
    ]
    Path(path).write_text("\n".join(["id,lat,lon,M1", *rows]))
    return path


@contextmanager
def mock_server(handler):
    """A mock server on loopback. Gives its URL."""
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def routed(graph, *flags):
    """OSRM's own server, on loopback. Gives its URL."""
    import osrm

    program, port = Path(osrm.__file__).parent / "bin/osrm-routed", free_port()
    command = [program, graph, "--ip", "127.0.0.1", "--port", str(port), *flags]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()
