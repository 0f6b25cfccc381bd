"""How near addresses are found in a map, and how fast. Exits 1 if a target is missed.

The table of known addresses has the columns address, lat and lon.
"""

import argparse
import csv
import os
import random
import sys
import tempfile
from pathlib import Path

import numpy as np
from reading import seconds
from targets import Targets

import scheddeliv_deap as sd
from scheddeliv_deap.roads.cache import CACHE_VARIABLE
from scheddeliv_deap.roads.geocoder import in_space
from scheddeliv_deap.roads.map_addresses import gazetteer
from scheddeliv_deap.roads.map_geocoder import MapGeocoder

COUNT = 1000


def write_orders(path: Path, addresses: list[str]) -> Path:
    with path.open("w", newline="", encoding="utf-8") as file:
        rows = ([number, address, 1] for number, address in enumerate(addresses))
        csv.writer(file).writerows([["id", "address", "M1"], ["depot", addresses[0], ""], *rows])
    return path


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=os.path.abspath)
    parser.add_argument("known", type=Path)
    arguments, targets = parser.parse_args(), Targets()
    known = list(csv.DictReader(arguments.known.read_text("utf-8").splitlines()))
    with tempfile.TemporaryDirectory() as name:
        folder, os.environ[CACHE_VARIABLE] = Path(name), name
        path = write_orders(folder / "known.csv", [row["address"] for row in known])
        orders = sd.load(path, geocoder=arguments.map, vehicles=1, speed="30km/h").orders
        found = in_space([(order.lat, order.lon) for order in orders])
        right = in_space([(float(row["lat"]), float(row["lon"])) for row in known])
        targets.at_most(f"the farthest of {len(known)} (m)", np.linalg.norm(found - right, axis=1).max(), 60)

        houses = [
            house for house in gazetteer(arguments.map).houses if house.number.isalnum() and house.towns
        ]
        texts = sorted({f"{each.street} {each.number}, {each.postcode} {each.towns[0]}" for each in houses})
        geocoder = MapGeocoder(arguments.map)
        placed = [text for text in texts if geocoder.find(text).match]
        print(f"Of the map's own {len(texts)} addresses, {len(placed)} have just one place")
        write_orders(folder / "many.csv", random.Random(1).sample(placed, COUNT))
        statement = f"sd.load('many.csv', geocoder={arguments.map!r}, vehicles=1)"
        taken = seconds(folder, f"{statement}; import os; os.remove('many-addresses.csv')")
        targets.at_most(f"reading {COUNT} orders with addresses (s)", taken, 5)
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
