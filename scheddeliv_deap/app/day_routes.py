"""The routes of one day."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from starlette.responses import FileResponse, HTMLResponse, Response

from scheddeliv_deap.app import views
from scheddeliv_deap.app.days import Day
from scheddeliv_deap.app.dispatch import Dispatch
from scheddeliv_deap.app.editing import Editor, editor_for
from scheddeliv_deap.app.folder import MissingError
from scheddeliv_deap.app.news import Event, now_in
from scheddeliv_deap.app.responses import Page, freeing_memory, route
from scheddeliv_deap.app.searches import Job
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.replanning.hand_moves import Place
from scheddeliv_deap.report.driver_pages import page_names
from scheddeliv_deap.report.page import all_lists, driver_page_text, lists_page_text


@dataclass(frozen=True, kw_only=True)
class Move:
    """`place` is an index into the places of this step, where 0 is the delivery."""

    base: int
    order: str
    step: int = 0
    now: str = ""
    place: int = 0


@dataclass(frozen=True)
class Pin:
    base: int
    order: str
    is_pinned: bool


@dataclass(frozen=True)
class OnVersion:
    """An undo with a `number` goes back to that version."""

    base: int
    number: int | None = None


@dataclass(frozen=True)
class Answer:
    job: str


def page(dispatch: Dispatch, day: str) -> Page:
    return Page("day.html", {"day": dispatch.day(day)})


def plan(dispatch: Dispatch, day: str) -> Page:
    with dispatch.lock:
        own, job = dispatch.day(day), dispatch.jobs.get(day)
        revision = _revision(own, own.current, job)
        return Page("plan.html", views.plan_values(own, job) | {"revision": revision})


def state(dispatch: Dispatch, day: str, now: str = "") -> dict[str, Any]:
    """`revision` changes whenever the plan's page does. `now` is that time as a number, if it is one."""
    own, job, time = dispatch.day(day), dispatch.jobs.get(day), None
    if number := own.current:
        with suppress(InputError):
            time = now_in(now, own.result(number))
    search = None
    if job and job.is_running:
        search = {"done": job.done, "costs": job.costs, "isStopping": job.is_stopping}
        search["isCompiling"] = not dispatch.searches.is_ready
    return {"version": number, "revision": _revision(own, number, job), "search": search, "now": time}


def _revision(day: Day, number: int, job: Job | None) -> str:
    return f"{number} {job.id} {job.plans_seen} {job.is_running}" if job else f"{number}/{day.printed}"


def places(dispatch: Dispatch, day: str, body: Move) -> dict[str, Any]:
    editor = _editor(dispatch, day, body)
    try:
        found = editor.places(body.order, body.step)
    except InputError as error:
        return {"places": [], "fixed": str(error)}
    return {
        "places": [place._asdict() for place in found],
        "present": editor.present(body.order, body.step, found),
    }


def check(dispatch: Dispatch, day: str, body: Move) -> dict[str, Any]:
    editor = _editor(dispatch, day, body)
    return editor.verdict(body.order, body.step, _place(editor, body))._asdict()


def move(dispatch: Dispatch, day: str, body: Move) -> None:
    place = _place(_editor(dispatch, day, body), body)
    dispatch.move(dispatch.day(day), body.base, body.now, body.order, body.step, place)


def _editor(dispatch: Dispatch, day: str, body: Move) -> Editor:
    own = dispatch.day(day)
    own.require_current(body.base)
    result = own.result(body.base)
    return editor_for(result, now_in(body.now, result))


def _place(editor: Editor, body: Move) -> Place:
    if not 0 <= body.place < len(found := editor.places(body.order, body.step)):
        raise InputError(f"order {body.order!r} has no place {body.place}")
    return found[body.place]


def pin(dispatch: Dispatch, day: str, body: Pin) -> None:
    dispatch.pin(dispatch.day(day), body.base, body.order, body.is_pinned)


def undo(dispatch: Dispatch, day: str, body: OnVersion) -> None:
    if body.number is None:
        dispatch.undo(dispatch.day(day), body.base)
    else:
        dispatch.restore(dispatch.day(day), body.base, body.number)


def printed(dispatch: Dispatch, day: str, body: OnVersion) -> None:
    with dispatch.lock:
        dispatch.day(day).mark_printed(body.base)


def event_form(dispatch: Dispatch, day: str) -> Page:
    return Page("event.html", views.event_values(dispatch.day(day)))


@freeing_memory()
def replan(dispatch: Dispatch, day: str, body: Event) -> None:
    dispatch.replan(dispatch.day(day), body)


def stop(dispatch: Dispatch, day: str, body: Answer) -> None:
    dispatch.stop(dispatch.day(day), body.job)


def accept(dispatch: Dispatch, day: str, body: Answer) -> None:
    dispatch.accept(dispatch.day(day), body.job)


def discard(dispatch: Dispatch, day: str, body: Answer) -> None:
    dispatch.discard(dispatch.day(day), body.job)


def history(dispatch: Dispatch, day: str) -> Page:
    own = dispatch.day(day)
    versions = {number: own.version(number) for number in reversed(own.numbers)}
    return Page("history.html", {"versions": versions})


def lists(dispatch: Dispatch, day: str, number: int, since: int = 0) -> Response:
    own = dispatch.day(day)
    if since:
        shown, sections = views.changed_lists(own, number, since)
    else:
        shown = own.result(number)._lists
        sections = all_lists(shown)
    return HTMLResponse(lists_page_text(shown, "The lists that changed" if since else "All lists", sections))


def file(dispatch: Dispatch, day: str, number: int, name: str) -> Response:
    own = dispatch.day(day)
    result = own.result(number)
    if vehicle := {page: vehicle for vehicle, page in page_names(result).items()}.get(name):
        return HTMLResponse(driver_page_text(result, vehicle))
    if name not in ("report.html", "timetable.xlsx") or not (path := own.run_folder(number) / name).is_file():
        raise MissingError(f"the plan has no file {name!r}")
    return FileResponse(path)


ROUTES = [
    route("GET", "/days/{day}/", page),
    route("GET", "/days/{day}/plan", plan),
    route("GET", "/days/{day}/state", state),
    route("GET", "/days/{day}/events", event_form),
    route("GET", "/days/{day}/history", history),
    route("GET", "/days/{day}/{number:int}/lists", lists),
    route("GET", "/days/{day}/{number:int}/{name}", file),
    route("POST", "/days/{day}/events", replan),
    *(
        route("POST", f"/days/{{day}}/{each.__name__}", each)
        for each in (places, check, move, pin, undo, printed, stop, accept, discard)
    ),
]
