"""What a dispatcher can report, and the replanning that each event stands for."""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from scheddeliv_deap.app.days import Version
from scheddeliv_deap.app.folder import Folder
from scheddeliv_deap.app.sources import Source, as_stated_since, orders_without_machine, read_source
from scheddeliv_deap.app.worker import Replan
from scheddeliv_deap.errors import InputError, within
from scheddeliv_deap.formats.catalogue import is_complete
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.replanning.events import time_in
from scheddeliv_deap.replanning.record import Replanning
from scheddeliv_deap.replanning.replan import situation_for
from scheddeliv_deap.replanning.situation import stated_instance
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.solving.settings import Settings

TRAFFIC_RANGE = (10, 1000)
PLANT_CHANGED = "The plant was edited since this day was read, and those edits now count for it too"


class Kind(NamedTuple):
    """`subject` says what it is about, and `time` and `until` are the labels of its times, if it has them."""

    group: str
    title: str
    help: str
    subject: str = ""
    time: str = ""
    is_time_needed: bool = False
    until: str = ""


KINDS = {
    "rush": Kind("Orders", "A rush order", "Fill it in as a row of your export."),
    "cancel": Kind(
        "Orders", "A cancellation", "If it is on the road, it comes back with its vehicle.", "order"
    ),
    "export": Kind(
        "Orders", "A new export", "It takes the place of the day's orders. What you entered here stays."
    ),
    "down": Kind(
        "Production", "A machine is down", "What it was making is made again.", "machine", "Back at, if known"
    ),
    "finished": Kind(
        "Production",
        "A job runs late",
        "For its step that began last, which is then drawn as ending at that time.",
        "order",
        "Finished at",
        True,
    ),
    "left": Kind(
        "Vehicles",
        "A trip leaves late",
        "For its trip that was planned nearest to that time.",
        "vehicle",
        "Leaves at",
        True,
    ),
    "delivered": Kind(
        "Vehicles",
        "Running late on the road",
        "The trip's later stops move with it.",
        "order",
        "Delivered at",
        True,
    ),
    "absent": Kind(
        "Vehicles",
        "A customer is absent",
        "The order comes back, and goes out again within its window, or the new one that you give.",
        "order",
        "New window from",
        until="New window to",
    ),
    "broken": Kind(
        "Vehicles",
        "A vehicle has broken down",
        "What it has aboard is made again, unless you say when that load is back at the plant.",
        "vehicle",
        "Load back at, if it is",
    ),
    "off": Kind(
        "Vehicles",
        "A vehicle is off",
        "It ends its trip, and starts no other.",
        "vehicle",
        "Back at, if known",
    ),
    "traffic": Kind("Vehicles", "Slower or faster traffic", "For each drive that has not begun."),
    "back": Kind("Other", "Back in service", "A machine or a vehicle that was out.", "outage"),
    "improve": Kind(
        "Other", "Only improve the plan", "Anything may change that has not begun and is not pinned."
    ),
}


@dataclass(frozen=True, kw_only=True)
class Event:
    """Times are as they were typed. A blank `now` is that of the last replanning."""

    base: int
    kind: str
    now: str = ""
    subject: str = ""
    time: str = ""
    until: str = ""
    row: dict[str, str] = field(default_factory=dict)
    export: int | None = None
    percent: float = 100
    lock_until: str = ""
    lock: tuple[str, ...] = ()
    seconds: float | None = None
    free_edits: bool = False


def now_in(text: str, result: Result) -> float:
    """The last replanning's own time, if that is what the text shows."""
    last, clock = result.now or 0.0, result.instance._clock
    if text.strip() in ("", time_text(last, result)):
        return last
    with within("The time now"):
        if (now := time_in(text, clock)) < last:
            raise InputError(
                f"{text} is before the last change, at {time_text(last, result)}; undo that to go back"
            )
    return now


def time_text(time: float, result: Result) -> str:
    """As it can be typed. It has a date only if that is not the start's."""
    clock = result.instance._clock
    return clock.text(time, dated=clock.brief(time).endswith("d"))


def replan_for(event: Event, old: Result, source: Source, folder: Folder) -> tuple[Replan, Version]:
    """The task for the search, and the version that its plan would become."""
    if (kind := KINDS.get(event.kind)) is None:
        raise InputError(f"there is no kind of event {event.kind!r}")
    if kind.is_time_needed and not event.time.strip():
        raise InputError(f"give the time under {kind.time!r}")
    settings = Settings(time_limit=event.seconds)
    now, reading = now_in(event.now, old), _Reading(old, source, folder)
    news = _news(event, reading, now) | {"lock_until": event.lock_until.strip() or None, "lock": event.lock}
    remarks = (PLANT_CHANGED,) if reading.source.plant != source.plant else ()
    try:
        situation = situation_for(old, reading.instance(), now, "the update", event.free_edits, **news)
    except InputError as error:
        raise InputError("\n".join([str(error), *remarks])) from None
    record = replace(situation.record, remarks=(*remarks, *situation.record.remarks))
    change_cost = 0 if event.kind == "improve" else None
    # A copy of a result has none of what it has cached, which need not go to the search's process.
    task = Replan(replace(old), replace(situation, record=record), change_cost, settings)
    what = f"{time_text(now, old)} {kind.title}"
    details = (event.subject if kind.subject else reading.detail, event.time, event.until)
    if any(details):
        what += f": {', '.join(filter(None, details))}"
    return task, Version(what=what, source=reading.source)


def _news(event: Event, reading: "_Reading", now: float) -> dict[str, Any]:
    """The arguments for `replan`. What changes the orders goes to `reading`."""
    name, time, old = event.subject, event.time.strip() or None, reading.old
    match event.kind:
        case "rush":
            reading.add(event.row)
        case "export":
            reading.take(event.export)
        case "improve":
            reading.take_plant()
        case "traffic":
            reading.set_traffic(event.percent)
        case "cancel":
            return {"absent": reading.cancel(name, now)}
        case "absent":
            reading.set_window(name, event.time.strip(), event.until.strip())
            return {"absent": [name]}
        case "back":
            record = old._replanning or Replanning()
            return {"down" if any(each.name == name for each in record.down) else "off": {name: now}}
        case "down" | "off" | "finished" | "left" | "delivered" | "broken":
            return {event.kind: {name: time}}
    return {}


class _Reading:
    """The day's orders as an event changes them. The export is read again only if it must be."""

    def __init__(self, old: Result, source: Source, folder: Folder) -> None:
        self.old, self.source, self.detail, self._folder = old, source, "", folder
        self._instance = stated_instance(old.instance, old.instance, old._replanning or Replanning())
        self._traffic = source.traffic

    def instance(self) -> Instance:
        return as_stated_since(self._instance, self.source, self._traffic)

    def add(self, row: dict[str, str]) -> None:
        if self.source.export is None or is_complete(str(self._folder.export(self.source.export))):
            raise InputError("this day was not read from a table, so drop a new file with the order in it")
        known = {*self._read(self.source)._steps_of, *self.old.instance._steps_of}
        row = {title: text.strip() for title, text in row.items()}
        self._read(replace(self.source, added=self.source.added | {"": row}))
        if not (new := [name for name in self._instance._steps_of if name not in known]):
            raise InputError(
                "that is no new order. Its id is taken, or one of the plant's rules leaves it out"
            )
        if new[0] in orders_without_machine(self._instance):
            raise InputError("no machine has a time for that order; name a product whose times the plant has")
        self.source = replace(self.source, added=self.source.added | {new[0]: row})
        self.detail = new[0]

    def take(self, export: int | None) -> None:
        """A rush order that the export now has is no longer added."""
        if export is None:
            raise InputError("choose the file with the new orders")
        clock = self.old.instance._clock
        source = replace(self.source, export=export, date=self.source.date and str(clock.day or ""))
        present = self._read(replace(source, added={}))._steps_of
        self.source = replace(
            source,
            plant=self.source.plant,
            added={name: row for name, row in source.added.items() if name not in present},
        )
        self.detail = self._folder.export(export).name
        if self.source.added:
            self._read(self.source)

    def take_plant(self) -> None:
        if self.source.with_present_plant(self._folder) != self.source:
            self._read(self.source)

    def set_traffic(self, percent: float) -> None:
        if not TRAFFIC_RANGE[0] <= percent <= TRAFFIC_RANGE[1]:
            raise InputError("drives can take from {}% to {}% of their usual time".format(*TRAFFIC_RANGE))
        self.source = replace(self.source, traffic=percent / 100)
        self.detail = f"{percent:g}% of the usual time"

    def cancel(self, order: str, now: float) -> list[str]:
        """Returns it if it is on the road."""
        if order not in self._instance._steps_of:
            raise InputError(f"{order!r} is not an order of the plan")
        entry = next((entry for entry in self.old._entries if entry.order == order), None)
        if entry and entry.delivery <= now:
            raise InputError(f"order {order!r} was delivered at {time_text(entry.delivery, self.old)}")
        self.source = replace(self.source, cancelled=(*self.source.cancelled, order))
        return [order] if entry and entry.departure < now else []

    def set_window(self, order: str, opens: str, closes: str) -> None:
        if opens or closes:
            with within("The new window"):
                clock = self._instance._clock
                window = time_in(opens, clock) if opens else 0, time_in(closes, clock) if closes else None
            self.source = replace(self.source, windows=self.source.windows | {order: window})

    def _read(self, source: Source) -> Instance:
        self._instance, self._traffic = read_source(self._folder, source), 1
        self.source = self.source.with_present_plant(self._folder)
        return self._instance
