"""PyJobShop as a peer, on flexible job shops whose cost is the makespan."""

import pyjobshop

import scheddeliv_deap as sd


def solve_with_pyjobshop(instance: sd.Instance, seconds: float, workers: int, seed: int) -> sd.Plan:
    """It runs OR-Tools CP-SAT on all cores. Each order gets a vehicle of its own."""
    model, modes = pyjobshop.Model(), []
    machines = {name: model.add_machine() for name in instance.machines}
    for order in instance.orders:
        job, before = model.add_job(), None
        for number, step in enumerate(order.steps, 1):
            task = model.add_task(job)
            for name, time in zip(instance.machines, step.processing, strict=True):
                if time is not None:
                    model.add_mode(task, machines[name], round(time))
                    modes.append((name, sd.OrderStep(order.id, number)))
            if before is not None:
                model.add_end_before_start(before, task)
            before = task
    model.set_objective(weight_makespan=1)
    result = model.solve(time_limit=seconds, display=False, num_workers=workers, random_seed=seed)
    queues: dict[str, list[sd.OrderStep]] = {name: [] for name in instance.machines}
    for task in sorted(result.best.tasks, key=lambda task: (task.start, task.end)):
        name, step = modes[task.mode]
        queues[name].append(step)
    pairs = zip(instance.vehicles, instance.orders, strict=True)
    return sd.Plan(queues, [sd.Route(vehicle.id, [order.id]) for vehicle, order in pairs])
