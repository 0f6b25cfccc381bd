"""Every type that reaches a user is exported, and every public name has a docstring to work from."""

import inspect
import re
from dataclasses import is_dataclass
from typing import get_args, get_type_hints

import pandas as pd
import pytest
from deap import tools
from interface import PUBLIC, is_ours, public_members
from matplotlib.axes import Axes

import scheddeliv_deap as sd
from scheddeliv_deap.genetic.evaluation import Measure

# What annotations may name without importing it at run time.
NAMESPACE = {**PUBLIC, "pd": pd, "tools": tools, "Axes": Axes}


def functions_of(thing):
    if not inspect.isclass(thing):
        return [thing]
    return [member for member in public_members(thing).values() if member]


def classes_in(annotation):
    parts = annotation if isinstance(annotation, list) else get_args(annotation)
    inner = {kind for part in parts for kind in classes_in(part)}
    return inner | {annotation} if inspect.isclass(annotation) else inner


def classes_named_by(thing):
    annotated, named = functions_of(thing), set()
    if inspect.isclass(thing):
        # A named tuple that has further attributes stands on a plain one, which only holds its items.
        named.update(kind for kind in thing.__mro__ if kind is thing or kind.__bases__ != (tuple,))
        # Only a toolbox makes an individual, so its constructor is private.
        special = ["__call__"] if thing is sd.Individual else ["__call__", "__init__"]
        annotated += [thing, *filter(inspect.isfunction, (getattr(thing, name) for name in special))]
    for each in annotated:
        for name, annotation in get_type_hints(each, localns=NAMESPACE).items():
            if not name.startswith("_"):
                named |= classes_in(annotation)
    return set(filter(is_ours, named))


def section(thing, title):
    """The names that a section of the docstring describes."""
    found = re.search(rf"^{title}:\n((?:    .*\n?)+)", inspect.getdoc(thing), re.MULTILINE)
    return re.findall(r"^    \**(\w+): ", found[1], re.MULTILINE) if found else []


@pytest.mark.parametrize("thing", [*PUBLIC.values(), Measure.__call__], ids=lambda thing: thing.__qualname__)
def test_no_signature_or_attribute_names_a_private_class(thing):
    assert classes_named_by(thing) - set(PUBLIC.values()) == set()


def test_nested_annotations_are_searched():
    assert {sd.Progress, sd.Generation, sd.Toolbox, sd.Result} < classes_named_by(sd.solve)
    assert {sd.Changes, sd.CostParts, sd.Individual} < classes_named_by(sd.Result)


@pytest.mark.parametrize("name", PUBLIC)
def test_docstrings_describe_each_argument_and_field(name):
    thing = PUBLIC[name]
    assert thing.__doc__
    for function in functions_of(thing):
        assert function.__doc__, function
        arguments = [each for each in inspect.signature(function).parameters if each != "self"]
        assert section(function, "Args") == arguments, function
    if is_dataclass(thing) or hasattr(thing, "_fields"):
        own = [each for each in inspect.get_annotations(thing) if not each.startswith("_")]
        assert section(thing, "Attributes") == own
