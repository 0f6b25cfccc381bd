"""All that a run needs to go on from the end of a generation, and that as plain data."""

import base64
import math
import random
from typing import Any, NamedTuple

import numpy as np

from scheddeliv_deap.array_types import GENE
from scheddeliv_deap.errors import InputError
from scheddeliv_deap.formats.documents import Document, typed
from scheddeliv_deap.genetic.individual import Individual, Shape, as_rows, packed, row_bytes
from scheddeliv_deap.genetic.naming import as_plain_data
from scheddeliv_deap.genetic.seeding import RandomState
from scheddeliv_deap.storage.history import LOG_COLUMNS, STATISTICS

# Genes are stored low byte first, whatever the processor.
STORED_GENE = "<u2"


class Snapshot(NamedTuple):
    """An individual may stand in several `groups`, or several times in one, and is then the same object."""

    groups: dict[str, list[Individual]]
    numbers: dict[str, float]
    random_state: RandomState
    log: list[dict[str, Any]]

    def everyone(self) -> list[Individual]:
        return list({id(one): one for group in self.groups.values() for one in group}.values())

    def set_fitness_class(self, kind: Any) -> None:
        """A checkpoint holds weighted values, and no class, since that would be code."""
        for one in self.everyone():
            weighted, one.fitness = one.fitness.wvalues, kind()
            if len(weighted) != len(kind.weights):
                raise InputError(
                    f"the checkpoint has {len(weighted)} objectives, and the fitness {len(kind.weights)}"
                )
            one.fitness.wvalues = weighted


def as_document(snapshot: Snapshot, shape: Shape) -> Document:
    everyone = snapshot.everyone()
    place = {id(one): index for index, one in enumerate(everyone)}
    genes = as_rows(packed(everyone, shape), shape).astype(STORED_GENE, copy=False)
    return {
        "genes": base64.b64encode(genes.tobytes()).decode(),
        # Each objective is weighted so that less is better.
        "costs": [-one.fitness.wvalues[0] for one in everyone],
        "further_costs": [
            [-value for value in one.fitness.wvalues[1:]] for one in everyone if one.fitness.wvalues[1:]
        ],
        "lineages": [one._lineage for one in everyone],
        "fresh": [index for index, one in enumerate(everyone) if one._fresh],
        "improved": [index for index, one in enumerate(everyone) if one._parent],
        "groups": {name: [place[id(one)] for one in group] for name, group in snapshot.groups.items()},
        "numbers": snapshot.numbers,
        "random": snapshot.random_state.python,
        "numpy_random": as_plain_data(snapshot.random_state.numpy),
        "statistics": [
            as_plain_data(row.get(STATISTICS)) for row in snapshot.log if STATISTICS in snapshot.log[-1]
        ],
        # JSON has no infinity.
        "log": {
            name: [None if row[name] == math.inf else row[name] for row in snapshot.log]
            for name in LOG_COLUMNS
        },
    }


def from_document(document: Document, shape: Shape) -> Snapshot:
    """Whatever the document holds, no broken chromosome comes of it."""
    try:
        everyone = _individuals(document, shape)
        groups = typed("groups", document["groups"], dict[str, list[int]])
        version, words, gauss = document["random"]
        random.Random().setstate(state := (version, tuple(words), gauss))
        columns = [
            [math.inf if value is None else kind(value) for value in document["log"][name]]
            for name, kind in LOG_COLUMNS.items()
        ]
        if numpy_state := document.get("numpy_random"):
            np.random.RandomState().set_state(numpy_state := tuple(numpy_state))
        log = [dict(zip(LOG_COLUMNS, row, strict=True)) for row in zip(*columns, strict=True)]
        for row, statistics in zip(log, document.get("statistics", []), strict=False):
            row[STATISTICS] = dict(statistics or {})
        return Snapshot(
            {name: [everyone[index] for index in group] for name, group in groups.items()},
            typed("numbers", document["numbers"], dict[str, int | float]),
            RandomState(state, numpy_state),
            log,
        )
    except (LookupError, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"is damaged: {error}") from None


def _individuals(document: Document, shape: Shape) -> list[Individual]:
    stored = np.frombuffer(base64.b64decode(document["genes"], validate=True), STORED_GENE)
    rows = stored.astype(GENE).reshape(-1, sum(shape.lengths))
    for layer in np.split(rows, shape.lengths[:1], axis=1):
        if (np.sort(layer) != np.arange(layer.shape[1])).any():
            raise ValueError("a layer is no permutation of its genes")
    everyone, lineages = [], dict[int, int]()
    for genes, cost, lineage in zip(row_bytes(rows), document["costs"], document["lineages"], strict=True):
        everyone.append(one := Individual(shape, genes))
        one.fitness.values = (float(cost),)
        one._lineage = lineages.setdefault(lineage, one._lineage)
    for one, costs in zip(everyone, document.get("further_costs", []), strict=False):
        one.fitness.wvalues += tuple(-float(cost) for cost in costs)
    for index in document["fresh"]:
        everyone[index]._fresh = True
    for index in document.get("improved", []):
        everyone[index]._parent = everyone[index]._genes
    return everyone
