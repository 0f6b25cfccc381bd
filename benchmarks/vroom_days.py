"""Generated days with breaks, two windows and two capacities, without production, against VROOM.

    python benchmarks/vroom_days.py [--seconds 10] [--orders 50 100 200] [--days 1 2]

VROOM runs to its end at its highest exploration level, on all cores. Exits 1 if a plan of ours is dearer.
"""

import argparse
import math
import random
import sys
import time
from pathlib import Path

import numpy as np
import vroom
from common import confirmed_cost, warm_up
from targets import Targets

import scheddeliv_deap as sd
from scheddeliv_deap.parallel.workers import core_count

# VROOM counts in whole numbers, so all times are whole seconds.
MINUTE, HOUR = 60, 3600
UNITS = ("kg", "crates")
BEST_LEVEL = 5


def day(orders: int, seed: int) -> sd.Instance:
    """A shift of ten hours, with lunch and on every other day a second break. Even days have towns."""
    rng = random.Random(f"{orders} {seed}")
    towns = [(rng.uniform(-30, 30), rng.uniform(-30, 30)) for _ in range(6)]

    def order(number: int) -> sd.Order:
        x, y = rng.uniform(-35, 35), rng.uniform(-35, 35)
        if seed % 2 == 0:
            x, y = (rng.gauss(centre, 6) for centre in rng.choice(towns))
        length, first = rng.choice([45, 60, 90]), rng.randrange(60, 240, 15)
        second = first + length + rng.randrange(60, 180, 15)
        return sd.Order(
            id=str(number),
            x=x * MINUTE,
            y=y * MINUTE,
            processing=[0],
            weight=0,
            size={"kg": rng.randint(5, 90), "crates": rng.randint(1, 8)},
            unload=rng.randint(5, 20) * MINUTE,
            windows=[(opens * MINUTE, (opens + length) * MINUTE) for opens in (first, second)],
        )

    breaks = [sd.Break(4 * HOUR, 5 * HOUR + 30 * MINUTE, 45 * MINUTE)]
    if seed // 2 % 2:
        breaks.insert(0, sd.Break(2 * HOUR, 3 * HOUR, 15 * MINUTE))
    shared = {
        "capacity": {"kg": 850, "crates": 80},
        "shift_end": 10 * HOUR,
        "travel_cost": 1,
        "breaks": breaks,
    }
    return sd.Instance(
        name=f"day-n{orders}-s{seed}",
        machines=["M1"],
        vehicles=[sd.Vehicle(id=f"V{number}", **shared) for number in range(math.ceil(orders / 10) + 1)],
        orders=list(map(order, range(orders))),
        depot=sd.Location(x=0, y=0),
        travel="euclidean-rounded",
        return_to_depot=True,
    )


def solve_with_vroom(instance: sd.Instance) -> sd.Plan:
    problem = vroom.Input()
    problem.set_durations_matrix("car", instance.travel_times.astype(np.uint32))
    for number, each in enumerate(instance.vehicles):
        breaks = [
            vroom.Break(index, [vroom.TimeWindow(rest.earliest, rest.latest)], rest.duration)
            for index, rest in enumerate(each.breaks)
        ]
        capacity, shift = [each.capacity[unit] for unit in UNITS], vroom.TimeWindow(0, each.shift_end)
        problem.add_vehicle(vroom.Vehicle(number, 0, 0, capacity=capacity, time_window=shift, breaks=breaks))
    for number, order in enumerate(instance.orders):
        windows, size = (
            [vroom.TimeWindow(*each) for each in order.windows],
            [order.size[unit] for unit in UNITS],
        )
        problem.add_job(vroom.Job(number, number + 1, 0, order.unload, delivery=size, time_windows=windows))
    routes, starts = [], {}
    for number, steps in problem.solve(BEST_LEVEL, core_count()).routes.groupby("vehicle_id"):
        name, rests = instance.vehicles[number].id, steps[steps["type"] == "break"]
        routes.append(sd.Route(name, [instance.orders[k].id for k in steps[steps["type"] == "job"]["id"]]))
        starts[name] = (rests["arrival"] + rests["waiting_time"]).tolist()
    return sd.Plan({"M1": [order.id for order in instance.orders]}, routes, breaks=starts)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--orders", type=int, nargs="+", default=[50, 100, 200, 400])
    parser.add_argument("--days", type=int, nargs="+", default=[1, 2], help="the seeds of the days")
    parser.add_argument("--checker", type=Path, help="an independent script that confirms each plan")
    arguments, targets = parser.parse_args(), Targets()
    warm_up()
    for instance in (day(orders, seed) for orders in arguments.orders for seed in arguments.days):
        started = time.perf_counter()
        plan = solve_with_vroom(instance)
        seconds, theirs = time.perf_counter() - started, confirmed_cost(instance, plan, arguments.checker)
        ours = confirmed_cost(
            instance, sd.solve(instance, seed=1, time_limit=arguments.seconds).plan, arguments.checker
        )
        targets.at_most(
            f"{instance.name}: our cost / VROOM's {theirs:g} after {seconds:.1f} s", ours / theirs, 1
        )
    return targets.exit_status()


if __name__ == "__main__":
    sys.exit(main())
