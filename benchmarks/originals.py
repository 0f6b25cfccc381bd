"""Readers of public instances, in the formats that their authors publish them in."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path
from scipy.spatial.distance import cdist

import scheddeliv_deap as sd


def routing(path: Path, travel: str) -> sd.Instance:
    """A VRPLIB file whose cost is distance."""
    return sd.load(path, objective="distance", travel=travel)


def fleet(path: Path) -> sd.Instance:
    """The same with legs of three decimals, as the costs for several depots and allowed sites have them."""
    instance = routing(path, "euclidean")
    return replace(instance, travel=instance.travel_times.round(3))


def cumulative(path: Path, travel: str, vehicles: int) -> sd.Instance:
    """A VRPLIB file whose cost is the sum of the arrival times."""
    return sd.load(path, travel=travel, vehicles=vehicles)


def repairmen(path: Path, travel: str, vehicles: int) -> sd.Instance:
    """The same without the file's demands and capacity."""
    instance = cumulative(path, travel, vehicles)
    return replace(instance, vehicles=vehicles, orders=[replace(order, size=1) for order in instance.orders])


def tardiness(path: Path, orders: int, index: int) -> sd.Instance:
    """The OR-Library's files hold one instance after another: processing times, weights, due dates."""
    numbers = _numbers(path.read_text())
    _take(numbers, 3 * orders * (index - 1))
    times, weights, dues = (_take(numbers, orders) for _ in range(3))
    return _one_machine(f"{path.stem}_{index}", times, weights, dues)


def setups(path: Path) -> sd.Instance:
    """Cicirello's files count jobs from 0, and give the first set-up as one after job -1."""
    text, sections = path.read_text(), []
    titles = ("Process Times:", "Weights:", "Duedates:", "Setup Times:", "End Problem Specification")
    for title in titles:
        before, found, text = text.partition(title)
        if not found:
            raise ValueError(f"it lacks the line '{title}'")
        sections.append(before)
    times, weights, dues = (_numbers(section) for section in sections[1:4])
    table: dict[str, dict[str, float]] = {}
    for line in sections[4].strip().splitlines():
        last, following, time = map(int, line.split())
        table.setdefault("start" if last < 0 else str(last + 1), {})[str(following + 1)] = time
    return replace(_one_machine(path.stem, times, weights, dues), setups={"M1": table})


def integrated(path: Path, index: int) -> sd.Instance:
    """One machine and a mixed fleet. A file holds one instance after another."""
    numbers = _numbers(path.read_text())
    for _ in range(index):
        # The first three numbers are the settings of the authors' generator.
        count, fleet = map(int, _take(numbers, 5)[3:])
        jobs = [_take(numbers, count) for _ in range(4)]
        vans = [_take(numbers, fleet) for _ in range(2)]
        travel = [_take(numbers, count + 1) for _ in range(count + 1)]
    orders = [
        sd.Order(id=str(number), processing=[time], weight=0, due=due, size=size, late_cost=weight)
        for number, (time, due, size, weight) in enumerate(zip(*jobs, strict=True), 1)
    ]
    vehicles = [
        sd.Vehicle(id=f"V{number}", capacity=capacity, fixed_cost=cost, travel_cost=1)
        for number, (capacity, cost) in enumerate(zip(*vans, strict=True), 1)
    ]
    return sd.Instance(
        name=f"n{count}-{index}",
        machines=["M1"],
        vehicles=vehicles,
        orders=orders,
        travel=travel,
        return_to_depot=True,
    )


def last_return(path: Path) -> sd.Instance:
    """One vehicle with many trips, and releases. Travel takes the shortest way over rounded distances."""
    _, found, rows = path.read_text().partition("</VERTICES>")
    if not found:
        raise ValueError("it lacks '</VERTICES>'")
    places = np.array(list(_numbers(rows))).reshape(-1, 7)
    distances = cdist(places[:, :2], places[:, :2]).round()
    orders = [
        sd.Order(id=str(number), processing=[0], weight=0, release=release)
        for number, release in enumerate(places[1:, -1].tolist(), 1)
    ]
    return sd.Instance(
        name=path.stem,
        machines=["M1"],
        vehicles=[sd.Vehicle(id="V1", max_trips=None)],
        orders=orders,
        travel=shortest_path(csgraph_from_dense(distances, null_value=np.inf)),
        return_to_depot=True,
        objective={"last_return": 1},
    )


def shop(path: Path) -> sd.Instance:
    """An FJSPLIB file."""
    return sd.load(path)


READERS = {
    read.__name__: read
    for read in (routing, fleet, cumulative, repairmen, tardiness, setups, integrated, last_return, shop)
}


def _one_machine(
    name: str, times: Iterable[float], weights: Iterable[float], dues: Iterable[float]
) -> sd.Instance:
    """Each order has a vehicle of its own and no way to go, so it is delivered as soon as it is made."""
    orders = [
        sd.Order(id=str(number), x=0, y=0, processing=[time], weight=0, late_cost=weight, due=due)
        for number, (time, weight, due) in enumerate(zip(times, weights, dues, strict=True), 1)
    ]
    return sd.Instance(
        name=name, machines=["M1"], vehicles=len(orders), orders=orders, depot=sd.Location(x=0, y=0)
    )


def _numbers(text: str) -> Iterator[float]:
    return map(float, text.split())


def _take(numbers: Iterator[float], count: int) -> list[float]:
    taken = list(islice(numbers, count))
    if len(taken) < count:
        raise ValueError("it ends too soon")
    return taken
