"""How soon the screen checks a move, and draws a large plan. Exits 1 if a target is missed.

Each is timed from outside: a check over HTTP, and a drawing in Chromium from a server that has just started.
"""

import argparse
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from targets import Targets

import scheddeliv_deap as sd
from scheddeliv_deap.formats.instance_json import instance_text

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from screens import Day, Screen, open_browser

# By a name, the fields of a generated day. Without windows, nothing cuts short the delays for shelf lives.
DAYS = {
    "day": "day",
    "shop": "shop",
    "whole": "whole",
    "no windows": ("steps", "max-wait", "batches", "shelf-life", "trips"),
}
DRAWN = ("day", "shop", "whole")
WHEN_DRAWN = """
const done = arguments[0];
const afterPaint = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000)));
const look = () => (document.querySelector("#charts .make") ? afterPaint() : setTimeout(look, 5));
look();
"""


def planned(screen: Screen, orders: int, name: str, seed: int) -> Day:
    instance = sd.generate(orders, max(4, orders // 50), fields=DAYS[name], seed=seed)
    return screen.day_of(f"{name}.json", instance_text(instance).encode())


def check_times(day: Day, moves: int, share: float, rng: random.Random) -> Iterator[float]:
    """Of moves drawn at random, once that share of the trips has left."""
    result = sd.load_run(day.run())
    departures = sorted(entry.departure for entry in result._entries)
    now = result.instance._clock.text(departures[int(share * len(departures))]) if share else ""
    while moves:
        order = rng.choice(result.instance.orders)
        move: dict[str, Any] = {"base": 1, "order": order.id, "now": now}
        move["step"] = rng.choice([0, rng.randint(1, len(order.steps) or 1)])
        if places := day.ask("places", move)["places"]:
            started, moves = time.perf_counter(), moves - 1
            day.ask("check", move | {"place": rng.randrange(len(places))})
            yield time.perf_counter() - started


def pricing_time(day: Day) -> float:
    result, started = sd.load_run(day.run()), time.perf_counter()
    for _ in range(20):
        sd.check(result.instance, result.plan)
    return (time.perf_counter() - started) / 20


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--moves", type=int, default=100, help="for each day, before it begins and during it")
    arguments, targets = parser.parse_args(), Targets()
    rng = random.Random(arguments.seed)
    with tempfile.TemporaryDirectory() as folder, open_browser() as browser:
        with Screen(folder) as screen:
            for name in DAYS:
                day = planned(screen, 200, name, arguments.seed)
                times = [t for share in (0, 0.3) for t in check_times(day, arguments.moves, share, rng)]
                median, most = statistics.median(times), max(times)
                ratio = median / pricing_time(day)
                print(f"{name}: the median check takes {median:.3f} s, or {ratio:.1f} plain pricings")
                targets.at_most(f"{name}: the slowest of {len(times)} checks at 200 orders (s)", most, 0.3)
            large = {name: planned(screen, 1000, name, arguments.seed).url for name in DRAWN}
        for name, url in large.items():
            with Screen(folder) as screen:
                browser.get(screen.url)
                browser.get(screen.url + url)
                targets.at_most(
                    f"{name}: drawing 1,000 orders (s)", browser.execute_async_script(WHEN_DRAWN), 2
                )
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
