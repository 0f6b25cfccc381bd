"""Every place that the screen offers, against the plain pricing."""

import random
from dataclasses import replace

import pytest
from days import day_instance, fleet_instance, step_instance
from hypothesis import given, settings
from replans import BRIEF, faults, first_plan, some_time
from support import seeds

import scheddeliv_deap as sd
from scheddeliv_deap.app.editing import Editor
from scheddeliv_deap.model import postponing
from scheddeliv_deap.model.break_choice import with_duties_timed
from scheddeliv_deap.model.day_options import allowing_unserved
from scheddeliv_deap.model.plan import batches_of


def sequences(plan):
    queues = {machine: list(map(sorted, queue)) for machine, queue in batches_of(plan).items() if queue}
    return repr(
        (sorted(queues.items()), sorted(((r.vehicle, r.orders) for r in plan.routes), key=lambda r: r[0]))
    )


@settings(max_examples=40)
@given(seed=seeds)
def test_each_place_gives_another_plan_whose_verdict_is_true_and_whose_past_stays(seed):
    rng = random.Random(seed)
    instance = allowing_unserved((day_instance, step_instance, fleet_instance)[seed % 3](seed, 6, 3, 3))
    before = replace(first_plan(instance), _shows_fleet=True)
    now, order = rng.choice([0, some_time(before, rng)]), rng.choice(instance.orders).id
    editor = Editor(before, now)
    for step in range(len(instance._steps_of[order]) + 1):
        try:
            places = editor.places(order, step)
        except sd.InputError:
            continue
        seen, present = [], editor.present(order, step, places)
        for index, place in enumerate(places):
            if not (verdict := editor.verdict(order, step, place)).is_possible:
                assert index != present
                continue
            after = editor.result(order, step, place)
            seen.append(sequences(after.plan))
            assert (seen[-1] == sequences(before.plan)) == (index == present)
            assert verdict.broken == list(after.violations)
            costs = [each.cost - each.parts.unserved for each in (after, before)]
            assert verdict.cost == pytest.approx(costs[0] - costs[1], abs=1e-2)
            if now and not after.violations:
                assert list(faults(before, after, now)) == []
            if index % 4 == 0:
                # Whatever was agreed to, the day can go on.
                sd.replan(after, now=max(now, some_time(after, rng)), **BRIEF)
        assert len(set(seen)) == len(seen)


@given(seed=seeds)
def test_stopping_at_a_circle_of_delays_changes_no_times(seed):
    rng = random.Random(seed)
    instance = allowing_unserved((day_instance, step_instance, fleet_instance)[seed % 3](seed, 6, 3, 3))
    plan = first_plan(instance).plan
    queues = {machine: rng.sample(queue, len(queue)) for machine, queue in plan.machines.items()}
    routes = [sd.Route(route.vehicle, rng.sample(route.orders, len(route.orders))) for route in plan.routes]
    plan = sd.Plan(queues, routes, unserved=plan.unserved)
    earliest = with_duties_timed(instance, plan)
    patient = postponing._delayed(instance, earliest, 0, stops_at_circle=False)
    found = postponing.timed(instance, plan)
    if patient.have_ended:
        assert found == postponing.postponed(instance, patient.plan)
    else:
        assert len(sd.check(instance, found).violations) <= len(sd.check(instance, earliest).violations)
