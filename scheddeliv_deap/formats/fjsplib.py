"""FJSPLIB's flexible job shops. Each job is an order that needs no delivery, and the cost is the makespan."""

import re
from collections.abc import Iterator

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.routing.lines import Line, lines_of
from scheddeliv_deap.limits import MAX_MACHINES, MAX_ORDERS, MAX_STEPS, MAX_STEPS_OF_ORDER
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.records import Location, Order, Step, identical_vehicles


def is_fjsplib(text: str) -> bool:
    """It begins with the numbers of jobs and machines, and perhaps a third. Then comes a line of numbers."""
    return bool(re.match(r"\s*[0-9]+[ \t]+[0-9]+([ \t]+[0-9.]+)?[ \t]*\n\s*([0-9]+[ \t]+){3}[0-9]", text))


def read_fjsplib(text: str, source: str, name: str) -> Instance:
    head, *lines = lines_of(text, source)
    sizes = _words([head])
    jobs = next(sizes).whole("the number of jobs", 1, MAX_ORDERS)
    machines = tuple(f"M{k + 1}" for k in range(next(sizes).whole("the number of machines", 1, MAX_MACHINES)))
    words, orders, total = _words(lines), [], 0
    for job in range(1, jobs + 1):
        try:
            count = next(words).whole(f"the number of steps of job {job}", 1, MAX_STEPS_OF_ORDER)
            if (total := total + count) > MAX_STEPS:
                raise InputError(f"{source}: job {job} goes beyond the limit of {MAX_STEPS:,} steps")
            steps = [_step(words, f"step {n} of job {job}", len(machines)) for n in range(1, count + 1)]
        except StopIteration:
            raise InputError(
                f"{source}: the file ends in job {job}, and its first line says {jobs} jobs"
            ) from None
        orders.append(Order(id=str(job), x=0, y=0, weight=0, steps=tuple(steps)))
    if spare := next(words, None):
        raise spare.error(f"there are more numbers than the {jobs} jobs of the first line have")
    with within(source):
        return Instance(
            name=name,
            machines=machines,
            vehicles=identical_vehicles(jobs),
            orders=tuple(orders),
            depot=Location(x=0, y=0),
            objective={"makespan": 1},
        )


def _words(lines: list[Line]) -> Iterator[Line]:
    """A job may go on over several lines."""
    return (line._replace(text=word) for line in lines for word in line.text.split())


def _step(words: Iterator[Line], subject: str, machines: int) -> Step:
    times: list[float | None] = [None] * machines
    for _ in range(next(words).whole(f"the number of machines for {subject}", 1, machines)):
        machine = next(words).whole(f"a machine of {subject}", 1, machines)
        (times[machine - 1],) = next(words).numbers(1)
    return Step(processing=tuple(times))
