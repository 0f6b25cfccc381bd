"""The model with every optional field, for OR-Tools CP-SAT.

Drives are rounded up to a tenth of a unit, so each of its plans is feasible. They are then priced exactly.
"""

import math
from itertools import pairwise, permutations

from ortools.sat.python import cp_model

import scheddeliv_deap as sd

TICKS, CENTS = 10, 100
# A literal for each step from one stop to another. Stop 0 opens and closes a sequence.
Arcs = dict[tuple[int, int], cp_model.IntVar]


def ticks(time: float) -> int:
    return math.ceil(time * TICKS - 1e-6)


def cents(cost: float) -> int:
    return round(cost * CENTS)


class Model:
    """Sizes must be whole numbers, and rates of cost whole hundredths."""

    def __init__(self, instance: sd.Instance) -> None:
        self.instance, self.model = instance, cp_model.CpModel()
        self.orders = dict(enumerate(instance.orders, 1))
        self.travel = [[ticks(time) for time in row] for row in instance.travel_times]
        setups = [t for table in instance.setups.values() for row in table.values() for t in row.values()]
        work = sum(
            max(t or 0 for t in o.processing) + o.unload + max(setups, default=0) for o in instance.orders
        )
        waiting = max(order.release + order.earliest for order in instance.orders)
        self.horizon = ticks(work + waiting) + sum(map(max, self.travel))
        self.finish = {i: self._time() for i in self.orders}
        self.queues = self._add_production()
        self.legs, self.carried = self._add_delivery()

    def _time(self, least: int = 0, most: float = math.inf) -> cp_model.IntVar:
        return self.model.new_int_var(least, int(min(most, self.horizon)), "")

    def _arcs(self, stops: list[int]) -> Arcs:
        return {pair: self.model.new_bool_var("") for pair in permutations((0, *stops), 2)}

    def _add_production(self) -> list[Arcs]:
        model, instance, queues = self.model, self.instance, []
        start = {i: self._time(ticks(order.release)) for i, order in self.orders.items()}
        choices: dict[int, list[cp_model.IntVar]] = {i: [] for i in self.orders}
        for k, machine in enumerate(instance.machines):
            times = {i: ticks(o.processing[k]) for i, o in self.orders.items() if o.processing[k] is not None}
            arcs, made = self._arcs(list(times)), {i: model.new_bool_var("") for i in times}
            loops = [(0, 0, model.new_bool_var("")), *((i, i, ~made[i]) for i in times)]
            model.add_circuit([(a, b, literal) for (a, b), literal in arcs.items()] + loops)
            model.add_no_overlap(
                model.new_optional_interval_var(start[i], times[i], self.finish[i], made[i], "")
                for i in times
            )
            for (a, b), literal in arcs.items():
                if b:
                    family, free = (self.orders[a].setup_family, self.finish[a]) if a else ("start", 0)
                    setup = ticks(instance.setup_time(machine, family, self.orders[b]))
                    model.add(start[b] >= free + setup).only_enforce_if(literal)
            for i in times:
                choices[i].append(made[i])
            queues.append(arcs)
        for literals in choices.values():
            model.add_exactly_one(literals)
        return queues

    def _add_delivery(self) -> tuple[Arcs, dict[int, list[cp_model.IntVar]]]:
        model, orders, fleet, travel = self.model, self.orders, self.instance.vehicles, self.travel
        legs, costs = self._arcs(list(orders)), []
        model.add_multiple_circuit([(a, b, literal) for (a, b), literal in legs.items()])
        carried = {i: [model.new_bool_var("") for _ in fleet] for i in orders}
        first = {i: [model.new_bool_var("") for _ in fleet] for i in orders}
        vehicle = {i: model.new_int_var(0, len(fleet) - 1, "") for i in orders}
        delivery = {i: self._time(ticks(o.earliest), o.latest * TICKS) for i, o in orders.items()}
        departure = [self._time() for _ in fleet]
        for v, truck in enumerate(fleet):
            model.add_at_most_one(first[i][v] for i in orders)
            costs += [cents(truck.fixed_cost) * TICKS * first[i][v] for i in orders]
            if truck.capacity < math.inf:
                model.add(sum(int(o.size) * carried[i][v] for i, o in orders.items()) <= int(truck.capacity))
        for i, order in orders.items():
            model.add_exactly_one(carried[i])
            model.add(vehicle[i] == sum(v * literal for v, literal in enumerate(carried[i])))
            model.add(legs[0, i] == sum(first[i]))
            driven, driving = self._time(), model.new_int_var(0, 2**40, "")
            back = travel[i][0] * self.instance.return_to_depot * legs[i, 0]
            model.add(driven == back + sum(travel[a][i] * legs[a, i] for a in (0, *orders) if a != i))
            for v, truck in enumerate(fleet):
                model.add_implication(first[i][v], carried[i][v])
                model.add(departure[v] >= self.finish[i]).only_enforce_if(carried[i][v])
                model.add(delivery[i] >= departure[v] + travel[0][i]).only_enforce_if(carried[i][v])
                model.add(driving >= cents(truck.travel_cost) * driven).only_enforce_if(carried[i][v])
            late = self._time()
            model.add(late >= delivery[i] - ticks(min(order.due, self.horizon)))
            costs += [driving, cents(order.weight) * delivery[i], cents(order.late_cost) * late]
        for a, b in permutations(orders, 2):
            model.add(vehicle[a] == vehicle[b]).only_enforce_if(legs[a, b])
            reached = delivery[a] + ticks(orders[a].unload) + travel[a][b]
            model.add(delivery[b] >= reached).only_enforce_if(legs[a, b])
        model.minimize(sum(costs))
        return legs, carried

    def start_from(self, plan: sd.Plan) -> None:
        """Hint every variable, with the values that a copy takes when it is held to `plan`."""
        stop = {order.id: i for i, order in self.orders.items()}

        def steps(names: tuple[str, ...]) -> list[tuple[int, int]]:
            return list(pairwise((0, *map(stop.get, names), 0))) if names else []

        true = []
        for machine, arcs in zip(self.instance.machines, self.queues, strict=True):
            true += [arcs[step] for step in steps(plan.machines[machine])]
        for route in plan.routes:
            v = [truck.id for truck in self.instance.vehicles].index(route.vehicle)
            true += [self.legs[step] for step in steps(route.orders)] + [
                self.carried[stop[route.orders[0]]][v]
            ]
        held, solver = self.model.clone(), cp_model.CpSolver()
        held.add_bool_and([held.get_bool_var_from_proto_index(literal.index) for literal in true])
        if solver.solve(held) != cp_model.OPTIMAL:
            raise RuntimeError("the warm start does not fit the model")
        for index, value in enumerate(solver.response_proto.solution):
            self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)

    def solve(self, seconds: float, workers: int, seed: int) -> sd.Plan | None:
        solver = cp_model.CpSolver()
        solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
        solver.parameters.random_seed = seed
        if solver.solve(self.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None

        def sequences(arcs: Arcs) -> list[list[int]]:
            chosen = [pair for pair, literal in arcs.items() if solver.value(literal)]
            following, found = dict(chosen), [[b] for a, b in chosen if a == 0]
            for stops in found:
                while following[stops[-1]]:
                    stops.append(following[stops[-1]])
            return found

        queues = {
            machine: [self.orders[i].id for stops in sequences(arcs) for i in stops]
            for machine, arcs in zip(self.instance.machines, self.queues, strict=True)
        }
        routes = [
            sd.Route(truck.id, [self.orders[i].id for i in stops])
            for stops in sequences(self.legs)
            for truck, literal in zip(self.instance.vehicles, self.carried[stops[0]], strict=True)
            if solver.value(literal)
        ]
        return sd.Plan(queues, routes)
