"""`scheddeliv check`."""

from argparse import Namespace

from scheddeliv_deap.cli.main import DONE, FAILED
from scheddeliv_deap.formats.catalogue import load
from scheddeliv_deap.formats.plan_json import load_plan
from scheddeliv_deap.model.pricing import check


def execute(arguments: Namespace) -> int:
    pricing = check(load(arguments.instance), load_plan(arguments.plan))
    print("The plan cannot be carried out." if pricing.cost is None else f"Cost: {pricing.cost:.2f}")
    for line in pricing.parts.lines() if pricing.parts else ():
        print(line)
    for violation in pricing.violations:
        print(f"{arguments.plan}: {violation}")
    if pricing.violations:
        return FAILED
    print("The plan keeps every rule.")
    return DONE
