"""Reading a run's folder back."""

import csv
import io
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

from deap import tools

from scheddeliv_deap.errors import InputError, fault_list, within
from scheddeliv_deap.formats.catalogue import load
from scheddeliv_deap.formats.documents import read_document, text, typed
from scheddeliv_deap.formats.files import AnyPath, read_bytes
from scheddeliv_deap.formats.plan_json import load_plan
from scheddeliv_deap.model.pricing import check
from scheddeliv_deap.solving.checkpoint import instance_digest
from scheddeliv_deap.solving.history import LOG_COLUMNS, History
from scheddeliv_deap.solving.result import BASELINE_TITLES, EDITED, STOP_REASONS, Result
from scheddeliv_deap.solving.run_folder import FORMAT

FACTS: dict[str, Any] = {
    "instance_sha256": str,
    "cost": float,
    "lower_bound": float | None,
    "seed": int | None,
    "seconds": float,
    "generations": int,
    "stopped": str | None,
    "baselines": dict[str, float | None],
    "settings": dict,
}


def load_run(folder: AnyPath) -> Result:
    """The result in a run's folder. A plan that was edited since is priced anew, and has no history."""
    folder = Path(folder)
    for name in ("run.json", "instance.json", "plan.json"):
        if not (folder / name).is_file():
            raise InputError(f"{folder}: is not the folder of a finished run, since it has no {name}")
    instance, plan = load(folder / "instance.json"), replace(load_plan(folder / "plan.json"), cost=None)
    pricing = check(instance, plan)
    if pricing.violations or pricing.cost is None or pricing.parts is None:
        raise InputError(
            fault_list(f"{folder / 'plan.json'}: the plan breaks these rules", pricing.violations)
        )
    facts = _facts(folder / "run.json")
    same_instance = facts.pop("instance_sha256") == instance_digest(folder)
    if math.isclose(facts.pop("cost"), pricing.cost, rel_tol=1e-9) and same_instance:
        logbook = _logbook(folder / "logbook.csv")
    else:
        # The instance may be what was edited, so nothing that the run found still holds.
        facts, logbook = {"method": EDITED, "seconds": 0.0, "baselines": {}}, History().logbook()
    return Result(
        instance=instance,
        plan=replace(plan, cost=pricing.cost),
        cost=pricing.cost,
        parts=pricing.parts,
        logbook=logbook,
        _entries=pricing.entries,
        **facts,
    )


def _facts(path: Path) -> dict[str, Any]:
    with within(path):
        record = read_document(path, FORMAT)
        facts = {name: typed(name, record.get(name), kind) for name, kind in FACTS.items()}
        if (
            facts["stopped"] not in (None, *STOP_REASONS)
            or facts["baselines"].keys() - BASELINE_TITLES.keys()
        ):
            raise InputError("stopped or baselines holds a name that this release does not know")
        return facts | {"method": text("method", record.get("method"))}


def _logbook(path: Path) -> tools.Logbook:
    logbook = History().logbook()
    if path.exists():
        with within(path):
            rows = csv.DictReader(io.StringIO(read_bytes(path).decode("utf-8-sig", "replace")))
            try:
                for row in rows:
                    logbook.record(**{name: kind(row[name]) for name, kind in LOG_COLUMNS.items()})
            except (KeyError, TypeError, ValueError, csv.Error):
                raise InputError(
                    f"line {rows.line_num}: expected a number for each of {', '.join(LOG_COLUMNS)}"
                ) from None
    return logbook
