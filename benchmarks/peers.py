"""Compare the default method with CP-SAT, PyVRP and PyJobShop, and with planning in two steps."""

from statistics import mean

from common import confirmed_cost, gap, read_known, table_parser, warm_up
from two_steps import solve_in_two_steps

import scheddeliv_deap as sd
from scheddeliv_deap.parallel.workers import core_count


def memetic(instance: sd.Instance, seconds: float, workers: int, seed: int) -> sd.Plan:
    return sd.solve(instance, seed=seed, time_limit=seconds, workers=workers).plan


def cp_sat(*arguments: object) -> sd.Plan:
    from cp_sat import solve_with_cp_sat

    return solve_with_cp_sat(*arguments)


def pyvrp(*arguments: object) -> sd.Plan:
    from pyvrp_peer import solve_with_pyvrp

    return solve_with_pyvrp(*arguments)


def pyjobshop(*arguments: object) -> sd.Plan:
    from pyjobshop_peer import solve_with_pyjobshop

    return solve_with_pyjobshop(*arguments)


SOLVERS = {
    "memetic": memetic,
    "two-steps": solve_in_two_steps,
    "cp-sat": cp_sat,
    "pyvrp": pyvrp,
    "pyjobshop": pyjobshop,
}


def main() -> None:
    parser = table_parser(__doc__)
    add = parser.add_argument
    add("--solvers", nargs="+", default=list(SOLVERS)[:3], metavar="NAME[:SECONDS]", help=", ".join(SOLVERS))
    arguments = parser.parse_args()

    known = read_known(arguments.table, arguments.only, arguments.instances)
    warm_up()
    print("Per cent above the known cost: mean (best to worst) over the seeds")
    means: dict[str, list[float]] = {solver: [] for solver in arguments.solvers}
    for row in known:
        instance = row.load()
        for solver in arguments.solvers:
            name, _, seconds = solver.partition(":")
            limit = float(seconds or arguments.seconds)
            plans = (SOLVERS[name](instance, limit, core_count(), seed) for seed in arguments.seeds)
            gaps = [gap(confirmed_cost(instance, plan, arguments.checker), row.cost) for plan in plans]
            means[solver].append(mean(gaps))
            span = f"{min(gaps):+.2f} to {max(gaps):+.2f}"
            print(
                f"{row.name:18} {name:10} {limit:4g} s {mean(gaps):+7.2f} ({span})",
                flush=True,
            )
    print("Means:", ", ".join(f"{solver} {mean(gaps):+.3f}" for solver, gaps in means.items()))


if __name__ == "__main__":
    main()
