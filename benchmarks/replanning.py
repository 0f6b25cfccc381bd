"""A simulated day: half of its orders arrive while it runs, a machine breaks down, and it is replanned often.

Each way of planning is set beside a plan that knows everything in advance.
"""

import argparse
import math
import random
from dataclasses import replace
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

from common import confirmed_cost, gap, warm_up

import scheddeliv_deap as sd

INTERVAL, LAST_ARRIVAL = 30, 360
MACHINES, VEHICLES, FAMILIES = ("M1", "M2", "M3", "M4", "M5"), 10, ("red", "green", "blue", "white")
BROKEN, BREAKS_AT, REPAIRED_AT = "M2", 150, 270
# The thesis's GA has no local search, so without a generation its best is the old plan with the new orders.
INSERTION = {"method": "paper", "generations": 0, "population": 2, "change_cost": 0}


class Outcome(NamedTuple):
    cost: float
    # For each replanning: the orders that got another machine or vehicle, and the seconds that it took.
    moved: list[int]
    seconds: list[float]


def whole_day(orders: int, seed: int) -> sd.Instance:
    """From 07:00. An order's release is the first replanning after it has come in."""
    rng = random.Random(seed)

    def order(number: int) -> sd.Order:
        release = INTERVAL * math.ceil(rng.uniform(0, LAST_ARRIVAL) / INTERVAL) if number % 2 else 0
        work = rng.uniform(6, 14) * 200 / orders
        return sd.Order(
            id=f"o{number}",
            x=rng.uniform(-25, 25),
            y=rng.uniform(-25, 25),
            processing=[round(work * rng.uniform(0.7, 1.5), 1) for _ in MACHINES],
            family=rng.choice(FAMILIES),
            weight=rng.choice([0.02, 0.05, 0.1]),
            size=rng.randint(1, 4),
            unload=3,
            release=release,
            due=release + rng.randint(120, 240) if release else rng.randint(120, 540),
        )

    setups = {a: {b: rng.randint(2, 8) for b in FAMILIES if b != a} for a in FAMILIES}
    van = sd.Vehicle(id="", capacity=20, fixed_cost=50, travel_cost=1, max_trips=None, loading=5)
    return sd.Instance(
        name=f"day {seed}",
        start_time="07:00",
        machines=MACHINES,
        vehicles=[replace(van, id=f"V{number + 1}") for number in range(VEHICLES)],
        orders=[order(number) for number in range(orders)],
        depot=sd.Location(x=0, y=0),
        return_to_depot=True,
        setups=dict.fromkeys(MACHINES, setups),
        downtime={machine: [sd.Downtime(300, 330, pause=True)] for machine in MACHINES},
    )


def known_at(day: sd.Instance, now: float) -> sd.Instance:
    return replace(day, orders=[order for order in day.orders if order.release <= now])


def simulate(day: sd.Instance, morning: sd.Result, checker: Path | None, **options: Any) -> Outcome:
    result, moved, seconds = morning, [], []
    for now in range(INTERVAL, LAST_ARRIVAL + 1, INTERVAL):
        down = {BROKEN: REPAIRED_AT} if now == BREAKS_AT else None
        before = {row.order: (row.machine, row.vehicle) for row in result.timetable.itertuples()}
        result = sd.replan(result, known_at(day, now), now=now, down=down, **options)
        confirmed_cost(result.instance, result.plan, checker)
        rows = (row for row in result.timetable.itertuples() if row.order in before)
        moved.append(sum(before[row.order] != (row.machine, row.vehicle) for row in rows))
        seconds.append(result.seconds)
    return Outcome(result.cost, moved, seconds)


def in_advance(day: sd.Instance, checker: Path | None, **options: Any) -> float:
    stops = (*day.downtime[BROKEN], sd.Downtime(BREAKS_AT, REPAIRED_AT))
    instance = replace(day, downtime={**day.downtime, BROKEN: stops})
    return confirmed_cost(instance, sd.solve(instance, **options).plan, checker)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--orders", type=int, default=200)
    add("--seconds", type=float, default=5, help="for each replanning")
    add("--seeds", type=int, nargs="+", default=[1, 2, 3], help="each gives another day")
    add("--checker", type=Path, help="an independent script that confirms each plan")
    arguments = parser.parse_args()

    warm_up()
    for seed in arguments.seeds:
        day, timed = whole_day(arguments.orders, seed), {"seed": seed, "time_limit": arguments.seconds}
        morning = sd.solve(known_at(day, 0), **timed)
        # It gets as much time as all the searches of a replanned day.
        seconds = arguments.seconds * (1 + LAST_ARRIVAL // INTERVAL)
        reference = in_advance(day, arguments.checker, seed=seed, time_limit=seconds)
        print(f"{day.name}: knowing everything in advance costs {reference:.0f}")
        ways = {
            "replan": timed,
            "changes free": timed | {"change_cost": 0},
            "insertion": INSERTION | {"seed": seed},
        }
        for name, options in ways.items():
            cost, moved, taken = simulate(day, morning, arguments.checker, **options)
            print(
                f"  {name:13} {cost:8.0f} {gap(cost, reference):+6.1f}%, {mean(moved):5.1f} orders moved"
                f" and at most {max(taken):.1f} s each time",
                flush=True,
            )


if __name__ == "__main__":
    main()
