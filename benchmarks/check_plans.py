"""Price the plans that are kept for a table's instances. Exits 1 if one breaks a rule or has another cost."""

import math
import sys
from pathlib import Path

from common import confirmed_cost, gap, read_known, table_parser

import scheddeliv_deap as sd

BEST_PLANS = Path(__file__).parents[1] / "runs" / "best-plans"


def main() -> None:
    parser = table_parser(__doc__)
    parser.add_argument("--plans", type=Path, default=BEST_PLANS, help="the folder that keeps them")
    arguments = parser.parse_args()
    for row in read_known(arguments.table, arguments.only, arguments.instances):
        if (path := arguments.plans / f"{row.name}.json").exists():
            plan = sd.load_plan(path)
            cost = confirmed_cost(row.load(), plan, arguments.checker)
            if not math.isclose(cost, plan.cost, rel_tol=1e-9):
                sys.exit(f"{path} states {plan.cost}, and costs {cost}")
            print(f"{row.name:26} {cost:14.3f} against {row.cost:14.3f} {gap(cost, row.cost):+.3f}%")


if __name__ == "__main__":
    main()
