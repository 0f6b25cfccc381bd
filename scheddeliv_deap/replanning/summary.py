"""What a result's summary and its report say of a replanning."""

from collections.abc import Sequence

from scheddeliv_deap.model.breach import Breach
from scheddeliv_deap.model.instance import Instance
from scheddeliv_deap.replanning.record import Replanning
from scheddeliv_deap.wording import counted, figure, section

CHANGES_LISTED = 30


def replanning_lines(instance: Instance, record: Replanning | None) -> list[str]:
    if record is None or record.changes is None or record.cost_before is None:
        return []
    now, changes = instance._clock.text(record.now), record.changes
    lines = [f"Planned again at {now}. The plan before cost {record.cost_before:.2f}"]
    lines += (f"  {remark}" for remark in replanning_remarks(instance, record))
    groups = {"order": changes.orders, "machine": changes.machines, "driver": changes.vehicles}
    for noun, texts in groups.items():
        title = f"What changed, for {counted(len(texts), noun)}:"
        lines += section(
            title, [f"{name}: {text}" for name, text in texts.items()], CHANGES_LISTED, "the report"
        )
    return lines if any(groups.values()) else [*lines, "Nothing changed."]


def replanning_remarks(instance: Instance, record: Replanning | None) -> list[str]:
    """The assumptions that a replanning made."""
    if record is None:
        return []
    remarks = []
    for state, outages in (("down", record.down), ("off", record.off)):
        for outage in (each for each in outages if each.end is None or each.end > record.now):
            end = "further notice" if outage.end is None else instance._clock.text(outage.end)
            remarks.append(f"{outage.name} is {state} until {end}")
    if record.change_cost:
        remarks.append(f"The search counted each change as a cost of {figure(record.change_cost)}")
    return [*remarks, *record.remarks]


def overrun_lines(overruns: Sequence[Breach]) -> list[str]:
    title = "What has happened or is locked breaks these rules, which instance.json relaxes to fit them:"
    return section(title, [breach.text for breach in overruns], CHANGES_LISTED, "the report")
