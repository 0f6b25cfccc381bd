"""Which moves apply on the extended model, and how hot to be.

Vehicle costs can leave most of a fleet idle, so much depends on the trips that a plan uses.
"""

import numpy as np

from scheddeliv_deap.array_types import Indices
from scheddeliv_deap.search import annealing
from scheddeliv_deap.search.extended.annealing import REBATCH, REORDER, SWAP_VEHICLES
from scheddeliv_deap.search.extended.rules import Rules
from scheddeliv_deap.search.landscape import Landscape, as_menu, typical
from scheddeliv_deap.search.problem import Problem

# A fixed cost counts in the heat by this share, spread over a trip's orders.
FIXED_COST_SHARE = 0.25


class ExtendedLandscape:
    def __init__(self, problem: Problem, rules: Rules) -> None:
        self.base = base = Landscape(problem, len(rules.vehicles))
        self.rules, self.guide = rules, base.guide
        self.produces = base.produces or rules.sequenced
        self.mixed_fleet = bool((rules.vehicles != rules.vehicles[0]).any())
        self.has_setups = bool(rules.setups.any())
        self.late_cost = float(rules.orders["late_cost"][rules.orders["due"] < np.inf].sum())
        # The share of late costs in all that a delay can cost.
        self.lateness = self.late_cost and self.late_cost / (self.late_cost + rules.orders["weight"].sum())
        self.softness = base.softness
        # An order's share of a machine's time. Good plans avoid most set-ups.
        work = base.work + typical(rules.setups) / 4
        self.work = work or typical(rules.orders["release"]) / len(rules.orders)
        # An order's worth of overload, and of time past a window.
        self.violation_units = np.array([typical(rules.orders["size"]) or 1, base.leg + self.work or 1])

    def room_for(self, used: int) -> int:
        """How many trips an annealing may use. Each that stands empty slows it down."""
        return min(self.base.trips, used + 2 + used // 4)

    def heat(self, used: int) -> float:
        """What one order's place is worth. Lateness counts as weight does, and vehicle costs add to it."""
        orders, vehicles, leg = self.rules.orders, self.rules.vehicles, self.base.leg
        trip_size = len(orders) / used
        urgency = orders["weight"].sum() + self.late_cost / 2
        heat = urgency / used * (leg / 2 + self.work / min(self.base.machines, trip_size))
        heat += (
            vehicles["travel_cost"].mean() * leg
            + FIXED_COST_SHARE * vehicles["fixed_cost"].mean() / trip_size
        )
        return float(heat) or 1.0

    def menu(self, queued: bool, used: int) -> Indices:
        """The kinds of move that can help, each as often as it should be drawn."""
        rules, machines = self.rules, self.base.machines
        # A limit or a cost on vehicles gives a reason to change trips, even where nobody drives.
        drives = self.base.drives or bool(rules.vehicles["fixed_cost"].any()) or self.mixed_fleet
        shares = self.base.shares(queued, self.produces, len(rules.orders) / used, drives)
        if queued:
            shares |= {annealing.REQUEUE: 30, REORDER: 30}
        elif rules.sequenced:
            shares |= {annealing.REQUEUE: 8, REORDER: 16}
        shares[REBATCH] = 8 * (self.has_setups and machines > 1)
        shares[SWAP_VEHICLES] = 3 * self.mixed_fleet
        return as_menu(shares)
