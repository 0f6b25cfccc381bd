"""Each order's processing times and size, from all that the tables or a scenario say of it."""

from scheddeliv_deap.errors import InputError, warn
from scheddeliv_deap.formats.draft import Draft, Extras, RoutingStep
from scheddeliv_deap.formats.findings import recovering, refuse
from scheddeliv_deap.formats.options import Options
from scheddeliv_deap.formats.order_steps import making_fields
from scheddeliv_deap.formats.tables.rows.lookups import NAME_A_MACHINE
from scheddeliv_deap.generators.random_instance import generate
from scheddeliv_deap.model.amounts import by_unit, from_units
from scheddeliv_deap.wording import listed

SCENARIO_MACHINES = 4


def add_production(draft: Draft, options: Options) -> None:
    quantities = _apply_quantities(draft)
    if options.scenario is not None:
        _draw_times(draft, options.scenario, options)
    if not draft.machines:
        if draft.vehicle is None:
            raise InputError(f"{draft.source}: {NAME_A_MACHINE}")
        if not options.is_for_distance:
            warn(
                draft.source,
                "processing times are 0 and weights are 1; give --processing or --scenario for others",
            )
        draft.machines = ["M1"]
        for extras in draft.extras:
            extras.times = {"M1": 0}
    for machine, place in draft.batch_times.items():
        if machine not in draft.batch_capacity and not any(extras.batch_size for extras in draft.extras):
            refuse(place, f"a time per batch needs the batch capacity of {machine!r}, in a sheet 'machines'")
    rows = zip(draft.orders, draft.extras, draft.places[1:], quantities, strict=True)
    for order, extras, place, quantity in rows:
        with recovering(place):
            order |= making_fields(draft, order["id"], extras, quantity)
        may_be_left_out = options.allow_unserved or "skip_cost" in order
        if not extras.has_times and not may_be_left_out and "processing" not in extras.refused:
            refuse(place, f"no machine can make {order['id']!r}: each one's cell is blank")


def _apply_quantities(draft: Draft) -> list[float]:
    """A size per unit counts once for each unit. Without any sizes, the quantity is the size.

    Returns each order's quantity, which is 1 where it has none and needs none.
    """
    guessed, quantities = [], []
    has_quantities = any(extras.quantity is not None for extras in draft.extras)
    for order, extras in zip(draft.orders, draft.extras, strict=True):
        quantity = extras.quantity
        parts: list[Extras | RoutingStep] = [extras, *extras.routing]
        counts_units = extras.batch_size or any(each.unit_times or each.unit_batch_load for each in parts)
        if quantity is None and (counts_units or (extras.unit_size is not None and "size" not in order)):
            size = order.get("size", 1)
            quantity = 1 if has_quantities or isinstance(size, dict) else size
            guessed.append(f"{order['id']!r} ({quantity:g})")
        quantities.append(1 if quantity is None else quantity)
        if quantity is not None and extras.unit_size is not None:
            sizes = {unit: round(quantity * each, 9) for unit, each in by_unit(extras.unit_size).items()}
            order.setdefault("size", from_units(sizes))
        elif extras.quantity is not None and not draft.has_sizes:
            order.setdefault("size", extras.quantity)
    if not draft.has_sizes:
        draft.size_unit = draft.quantity_unit
    if guessed:
        taken = "1" if has_quantities else "the size, or else 1"
        warn(draft.source, f"there is no quantity, so it is {taken}: {listed('order', guessed)}")
    blank = [
        repr(o["id"])
        for o, extras in zip(draft.orders, draft.extras, strict=True)
        if "size" not in o and not extras.refused
    ]
    if blank and draft.size_unit and draft.size_unit.factor:
        warn(draft.source, f"there is no size, so it is 1 {draft.size_unit.name}: {listed('order', blank)}")
    return quantities


def _draw_times(draft: Draft, scenario: str, options: Options) -> None:
    if draft.machines:
        raise InputError(f"{draft.source}: has processing times, so --scenario has nothing to draw")
    machines = SCENARIO_MACHINES if options.machines is None else options.machines
    drawn = generate(len(draft.orders), machines, scenario=scenario, seed=options.scenario_seed or 0)
    draft.machines = list(drawn.machines)
    for order, extras, like in zip(draft.orders, draft.extras, drawn.orders, strict=True):
        extras.times = {name: time or 0 for name, time in zip(drawn.machines, like.processing, strict=True)}
        order.setdefault("weight", like.weight)
