"""A bakery whose times can be worked out on paper."""

import scheddeliv_deap as sd

QUICK = {"seed": 1, "generations": 2, "population": 4, "workers": 1}


def loaf(name, bake=30, load=1, proving=(5, 20), **fields):
    steps = [
        sd.Step(name="mix", processing={"Mixer": 10}),
        sd.Step(name="bake", processing={"Oven": bake}, min_wait=proving[0], max_wait=proving[1], load=load),
        sd.Step(name="pack", processing={"Table": 2}),
    ]
    return sd.Order(id=name, x=10, y=0, steps=steps, **fields)


def bakery(*orders, **fields):
    usual = {"vehicles": 1, "batch_capacity": {"Oven": 2}, "start_time": "08:00"}
    return sd.Instance(
        machines=["Mixer", "Oven", "Table"],
        orders=orders or [loaf("a"), loaf("b", bake=25)],
        depot=sd.Location(x=0, y=0),
        **usual | fields,
    )


def plan(*batches, **fields):
    """Each batch is a text of order ids. They are mixed, packed and delivered in that order."""
    names = "".join(batches)
    ovens = [[sd.OrderStep(name, 2) for name in batch] for batch in batches]
    mixed, packed = ([sd.OrderStep(name, step) for name in names] for step in (1, 3))
    return sd.Plan({"Mixer": mixed, "Oven": ovens, "Table": packed}, [sd.Route("V1", list(names))], **fields)


def times(instance, plan):
    """By texts like "a2" for the second step of the order a: its start and finish."""
    table = sd.check(instance, plan)._making
    return {f"{key.order}{key.step}": (each.start, each.finish) for key, each in table.items()}
