"""A result as the files of a run's folder, and back."""

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, Literal

from scheddeliv_deap.baselines.choice import DISPATCH, LeftOut
from scheddeliv_deap.errors import InputError, fault_list, within
from scheddeliv_deap.formats.catalogue import save
from scheddeliv_deap.formats.documents import Document, text, typed
from scheddeliv_deap.formats.files import AnyPath, write_text
from scheddeliv_deap.formats.plan_files import load_plan
from scheddeliv_deap.genetic.naming import as_plain_data
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.model.plan import Plan
from scheddeliv_deap.replanning.record import LATER_FIELDS, Kept, Replanning, after_edit
from scheddeliv_deap.report.lists.geojson import geojson_text
from scheddeliv_deap.report.lists.timetable_files import write_timetable
from scheddeliv_deap.solving.comparison import BASELINE_TITLES
from scheddeliv_deap.solving.overruling import overruled, with_plan
from scheddeliv_deap.solving.result import COST, STOP_REASONS, Result
from scheddeliv_deap.storage.checkpoint import instance_digest
from scheddeliv_deap.storage.front_files import TABLE as FRONT_TABLE
from scheddeliv_deap.storage.front_files import TABLE_FORMAT, read_front, write_front
from scheddeliv_deap.storage.history import evaluations_in
from scheddeliv_deap.storage.road_shapes import write_shapes
from scheddeliv_deap.storage.run_folder import GEOJSON, load_instance
from scheddeliv_deap.storage.run_record import logbook_text, read_logbook, read_record, write_record

# JSON has no infinity, so it is written as text.
Infinite = Literal["inf", "-inf"]
FACTS: dict[str, Any] = {
    "instance_sha256": str,
    "cost": float,
    "lower_bound": float | None,
    "seed": int | None,
    "seconds": float,
    "generations": int,
    "evaluations": int | None,
    "stopped": str | None,
    "baselines": dict[str, float | None],
    "settings": dict,
}


def save_run(result: Result, folder: Path, save_report: Callable[[], None] = lambda: None) -> None:
    """Write the files that a run ends with: the plan first, and last run.json, which marks it as finished."""
    save(result.plan, folder / "plan.json", overwrite=True)
    for name in ("timetable.csv", "timetable.xlsx"):
        write_timetable(result._lists, result.unserved, folder / name)
    write_text(folder / "logbook.csv", logbook_text(result.logbook))
    facts = {
        "instance": result.instance.name,
        "instance_sha256": instance_digest(folder),
        "method": result.method,
        "seed": result.seed,
        "objective": result.objective,
        "weights": result.weights,
        "fitness": as_plain_data(result.fitness),
        "cost": result.cost,
        "parts": result.parts._asdict(),
        "baseline": result.baselines.get("wspt"),
        "baselines": result.baselines,
        "left_over_by_dispatch": result._by_dispatch.required,
        "skipped_by_dispatch": result._by_dispatch.optional,
        "skip_costs_of_dispatch": result._by_dispatch.skip_costs,
        "lower_bound": result.lower_bound,
        "seconds": round(result.seconds, 3),
        "generations": result.generations,
        "evaluations": result.evaluations,
        "stopped": result.stopped,
        "settings": result.settings,
    }
    if result._reading:
        facts["reading"] = result._reading
    if result._replanning:
        facts["replanning"] = result._replanning.as_document()
    if result._kept != Kept() or result.violations:
        facts["kept"] = asdict(result._kept)
    if result.front:
        write_front(result.front, folder)
        facts["table_formats"] = {FRONT_TABLE: TABLE_FORMAT}
    if result._shapes:
        write_shapes(result._shapes, folder)
    if routes := geojson_text(result._lists, result._shapes):
        write_text(folder / GEOJSON, routes)
    try:
        save_report()
    finally:
        # The report can be made again from the rest.
        write_record(facts, folder, result.instance, _has_later_fields(facts))


def _has_later_fields(facts: dict[str, Any]) -> bool:
    return "kept" in facts or any(name in facts.get("replanning", ()) for name in LATER_FIELDS)


def load_run(folder: AnyPath, *, plan: Plan | AnyPath | None = None) -> Result:
    """Read the result in a run's folder. A plan that was edited since is priced anew, and has no history.

    Args:
        folder: The folder of a finished run.
        plan: A `Plan`, a plan file or an edited timetable, to take the place of the folder's plan. Only this
            one may break rules, and the result's `violations` then list them.

    Returns:
        The result, without its `population`.

    Raises:
        InputError: A file is missing or damaged, the folder's own plan breaks a rule, or `plan` cannot be
            carried out.
    """
    result = stored_result(Path(folder))
    return with_plan(result, plan) if plan is not None else without_violations(result, folder)


def without_violations(result: Result, folder: AnyPath) -> Result:
    if result.violations:
        raise InputError(
            fault_list(f"{Path(folder, 'plan.json')}: the plan breaks these rules", result.violations)
        )
    return result


def stored_result(folder: Path, goes_on: bool = False) -> Result:
    """As `load_run`, but the folder's plan may break rules."""
    for name in ("run.json", "instance.json", "plan.json"):
        if not (folder / name).is_file():
            raise InputError(f"{folder}: is not the folder of a finished run, since it has no {name}")
    instance, plan = load_instance(folder, goes_on), load_plan(folder / "plan.json")
    with within(folder / "plan.json"):
        result = overruled(instance, plan, None)
    facts = _facts(folder, instance)
    facts["_kept"] = facts["_kept"] or result._kept
    same_instance = facts.pop("instance_sha256") == instance_digest(folder)
    if math.isclose(facts.pop("cost"), result.cost, rel_tol=1e-9) and same_instance and not result.violations:
        logbook = read_logbook(folder / "logbook.csv")
        # The first two releases recorded no count.
        facts["evaluations"] = facts["evaluations"] or max(evaluations_in(logbook), default=0)
        return replace(result, logbook=logbook, front=read_front(folder), **facts)
    # The instance may be what was edited, so nothing that the run found still holds.
    record = after_edit(facts["_replanning"])
    return replace(result, _reading=facts["_reading"], _replanning=record, _kept=facts["_kept"])


def _facts(folder: Path, instance: Instance) -> dict[str, Any]:
    record = read_record(folder)
    with within(folder / "run.json"):
        facts = {name: typed(name, record.get(name), kind) for name, kind in FACTS.items()}
        if (
            facts["stopped"] not in (None, *STOP_REASONS)
            or facts["baselines"].keys() - BASELINE_TITLES.keys()
        ):
            raise InputError("stopped or baselines holds a name that this release does not know")
        # The first release wrote none of these three.
        fitness = typed("fitness", record.get("fitness", [facts["cost"]]), list[float | Infinite])
        weights = typed("weights", record.get("weights", Result.weights), tuple[float, ...])
        if not weights or len(fitness) != len(weights):
            raise InputError("fitness and weights must each have a number for every objective")
        return facts | {
            "method": text("method", record.get("method")),
            "objective": text("objective", record.get("objective", COST)),
            "fitness": tuple(map(float, fitness)),
            "weights": weights,
            "_by_dispatch": _by_dispatch(record, instance, facts["baselines"].get(DISPATCH) or 0),
            "_reading": typed("reading", record.get("reading", {}), dict[str, str | int | float | bool]),
            "_replanning": typed("replanning", record.get("replanning"), Replanning | None),
            "_kept": typed("kept", record.get("kept"), Kept | None),
        }


def _by_dispatch(record: Document, instance: Instance, cost: float) -> LeftOut:
    """The second release did not record skip costs. There were none if each is above the rule's `cost`."""
    may_skip = any(order.skip_cost is not None and order.skip_cost <= cost for order in instance.orders)
    skip_costs = record.get("skip_costs_of_dispatch", None if may_skip else 0.0)
    return LeftOut(
        typed("left_over_by_dispatch", record.get("left_over_by_dispatch", 0), int),
        typed("skipped_by_dispatch", record.get("skipped_by_dispatch", 0), int),
        typed("skip_costs_of_dispatch", skip_costs, float | None),
    )
