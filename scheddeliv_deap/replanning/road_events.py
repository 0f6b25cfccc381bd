"""The trips that have left, as they really go: at another speed, late from a stop, or without some orders."""

import math
from dataclasses import replace

from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan, Route, restricted
from scheddeliv_deap.model.pricing import priced
from scheddeliv_deap.model.trips import Trip
from scheddeliv_deap.replanning.availability import back_at, earliest_departure
from scheddeliv_deap.replanning.delays import with_times_stated
from scheddeliv_deap.replanning.events import Events
from scheddeliv_deap.replanning.legs import leg_times, trip_legs, with_leg_times, with_same_ends
from scheddeliv_deap.replanning.record import Leg, Replanning, Returned
from scheddeliv_deap.wording import counted, listed


class OnTheRoad:
    """Each event changes `instance` and `plan`. An order that is not delivered stays made, but is on no trip.

    `off` says until when vehicles are out for these events, and `stranded` has the orders that are lost.
    """

    def __init__(self, instance: Instance, plan: Plan, now: float, earlier: Replanning) -> None:
        self.instance, self.plan, self._now, self._earlier = instance, plan, now, earlier
        gone = {
            name for route in plan.routes if (route.departure or 0) < earlier.now for name in route.orders
        }
        self.returned = {each.order: each for each in earlier.returned if each.order not in gone}
        self.empty_trips = list(earlier.empty_trips)
        self.late_stops, self.broken = list(earlier.late_stops), list(earlier.broken)
        self.off: dict[str, float | None] = {}
        self.stranded: list[str] = []
        self.remarks: list[str] = []

    def apply(self, events: Events, stated: Instance, updated: Instance) -> None:
        """`stated` is the old instance with its own travel times, to compare `updated` with."""
        before = self.instance, self.plan
        self._change_speeds(stated, updated)
        planned = {entry.order: entry.delivery for entry in priced(self.instance, self.plan).entries}
        for name in sorted(events.delivered, key=lambda name: planned.get(name, 0)):
            with within(f"--delivered: order {name!r}"):
                self._deliver(name, events.delivered[name])
        for name in events.absent:
            with within(f"--absent: order {name!r}"):
                self._bring_back(name, updated)
        for name, time in events.broken.items():
            with within(f"--broken: {name!r}"):
                self._break_down(name, time)
        backs = {_key(trip): trip.back for trip in self._trips()}
        for name, each in self.returned.items():
            self.returned[name] = replace(each, back=backs.get((each.vehicle, each.trip), each.back))
        self._remark_on_trips_under_way(events)
        if self.instance is not before[0] or self.plan is not before[1]:
            routes = tuple(map(self._after_returns, self.plan.routes))
            self.plan = with_times_stated(self.instance, replace(self.plan, routes=routes))

    def _after_returns(self, route: Route) -> Route:
        """A trip cannot have left with an order that was not back."""
        vehicle = self.instance._vehicles_by_id[route.vehicle]
        earliest = earliest_departure(vehicle, route.orders, self.returned.values())
        return replace(route, departure=max(route.departure or 0, earliest))

    def _trips(self) -> list[Trip]:
        """Those that have left."""
        return [trip for trip in priced(self.instance, self.plan)._trips if trip.departure < self._now]

    def _change_speeds(self, stated: Instance, updated: Instance) -> None:
        """Only for the legs that have not begun."""
        ahead = [
            leg
            for trip in self._trips()
            for position, leg in enumerate(_legs(trip))
            if trip.leg_start(position) >= self._now and leg.destination not in self.late_stops
        ]
        ahead = with_same_ends(stated, updated, ahead)
        before, after = leg_times(stated, ahead), leg_times(updated, ahead)
        self._set({leg: time for leg, time in after.items() if before[leg] != time < math.inf})

    def _deliver(self, name: str, time: float) -> None:
        (trip, position), text = self._stop_of(name), self.instance._clock.text
        if time < (start := trip.leg_start(position)):
            origin = f"order {trip.stops[position - 1].order!r}" if position else "the plant"
            raise InputError(f"{trip.name} sets out from {origin} only at {text(start)}")
        self._set({_legs(trip)[position]: trip.leg_time(position, position, time)})
        self.late_stops = list(dict.fromkeys([*self.late_stops, name]))
        was, then = (text(each.stops[position].delivery) for each in (trip, self._stop_of(name)[0]))
        remark = f"Order {name!r}: its delivery was to be {was}, and is {then}"
        if then != text(time):
            remark += f", since its window, its parking or a break does not allow {text(time)}"
        self.remarks.append(remark)

    def _bring_back(self, name: str, updated: Instance) -> None:
        """If the vehicle has set out for the stop, the visit becomes part of the next leg."""
        trip, position = self._stop_of(name)
        if trip.back == math.inf:
            raise InputError("no road leads back to the plant")
        vehicle, legs = trip.vehicle.id, _legs(trip)
        leg = Leg(vehicle, legs[position].origin, legs[position + 1].destination)
        arrival = trip.stops[position + 1].arrival if leg.destination else trip.back
        time = trip.leg_time(position, position + 1, arrival)
        if trip.leg_start(position) >= self._now:
            speeds = updated if with_same_ends(self.instance, updated, [leg]) else self.instance
            time = min(time, leg_times(speeds, [leg])[leg])
        self.returned[name] = Returned(name, vehicle, trip.stops[0].trip, trip.back)
        self._take_off([name])
        if len(trip.stops) > 1:
            self._set({leg: time})
        else:
            self._detach(trip)
            self.empty_trips.append((vehicle, trip.loading_from))
            if trip.back > max(self._now, back_at(self._earlier.off, vehicle)):
                self.off[vehicle] = trip.back
        self.remarks.append(f"Order {name!r} is not delivered, and comes back with {trip.name}")

    def _break_down(self, vehicle: str, load_back: float | None) -> None:
        now, text = self._now, self.instance._clock.text
        if load_back is not None and load_back < now:
            raise InputError(f"its load cannot be back at {text(load_back)}, since that is before now")
        self.off[vehicle] = None
        aboard = [name for name, each in self.returned.items() if each.vehicle == vehicle and each.back > now]
        for trip in (trip for trip in self._trips() if trip.vehicle.id == vehicle and trip.back > now):
            done = sum(entry.delivery <= now for entry in trip.stops)
            aboard += (undelivered := list(trip.order_ids[done:]))
            self._take_off(undelivered)
            if done:
                self.broken.append(_key(trip))
                drive_back = Leg(vehicle, trip.stops[done - 1].order, None)
                self._set({drive_back: trip.leg_time(done, len(trip.stops), now)})
        if load_back is None:
            self.stranded += aboard
            self.returned = {name: each for name, each in self.returned.items() if name not in aboard}
        else:
            self.returned |= {name: Returned(name, vehicle, 0, load_back) for name in aboard}
        load = listed("order", list(map(repr, aboard))) if aboard else "nothing"
        fate = "must be made again" if load_back is None else f"is back at the plant at {text(load_back)}"
        remark = f"{vehicle} has broken down with {load} aboard"
        self.remarks.append(f"{remark}. That load {fate}" if aboard else remark)

    def _remark_on_trips_under_way(self, events: Events) -> None:
        for trip in self._trips():
            count = sum(entry.delivery > self._now for entry in trip.stops)
            if count and trip.vehicle.id in events.off.keys() - events.broken.keys():
                self.remarks.append(
                    f"{trip.name} is under way, and is taken to deliver its last {counted(count, 'order')}."
                    " If it cannot, report it as broken down (--broken)"
                )

    def _stop_of(self, name: str) -> tuple[Trip, int]:
        for trip in self._trips():
            if name in trip.order_ids:
                return trip, trip.order_ids.index(name)
        raise InputError(f"it is on no trip that has left by {self.instance._clock.text(self._now)}")

    def _set(self, times: dict[Leg, float]) -> None:
        self.instance = with_leg_times(self.instance, times)

    def _take_off(self, names: list[str]) -> None:
        every = self.instance._orders_by_id.keys()
        self.plan = restricted(self.plan, every, every - names)
        self.late_stops = [name for name in self.late_stops if name not in names]

    def _detach(self, trip: Trip) -> None:
        """A trip without a stop is in no plan, so what comes back with it keeps the time that it has."""
        for name, each in self.returned.items():
            if (each.vehicle, each.trip) == _key(trip):
                self.returned[name] = replace(each, trip=0, back=trip.back)


def _key(trip: Trip) -> tuple[str, int]:
    return trip.vehicle.id, trip.stops[0].trip


def _legs(trip: Trip) -> list[Leg]:
    return trip_legs(trip.vehicle.id, trip.order_ids)
