"""The stops as a table of travel times names them: by the orders' ids, or by their customers."""

from collections.abc import Collection

from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.draft import Draft
from scheddeliv_deap.formats.tables.table import Names
from scheddeliv_deap.wording import listed


class Stops:
    """`names` has each stop once, the depot or the plants first. `index` finds those and each order in it."""

    def __init__(self, draft: Draft, labels: Collection[str]) -> None:
        """`labels` are the names that the table has."""
        ids = [order["id"] for order in draft.orders]
        customers = [extras.customer or name for name, extras in zip(ids, draft.extras, strict=True)]
        labelled = Names(labels)
        if sum(not labelled.find(name) for name in customers) < sum(not labelled.find(name) for name in ids):
            ids = [labelled.find(name) or name for name in customers]
        plants = [plant.id for plant in draft.plants] or ["depot"]
        self.names = list(dict.fromkeys([*plants, *ids]))
        self._numbers = {name: number for number, name in enumerate(self.names)}
        self._known, self._depot_name = Names(self.names), draft.depot_name
        self.index = [self._numbers[name] for name in (*plants, *ids)]

    def find(self, label: str) -> int | None:
        name = self._known.find(self.names[0] if label == self._depot_name else label)
        return None if name is None else self._numbers[name]

    def require(self, source: str, noun: str, found: Collection[int | None]) -> None:
        if missing := [repr(name) for number, name in enumerate(self.names) if number not in found]:
            raise InputError(f"{source}: there is no {noun} for {listed('id', missing)}")
