"""`scheddeliv template`."""

from argparse import Namespace

from scheddeliv_deap.cli.main import DONE
from scheddeliv_deap.formats.tables.columns.rules import LEAVE_OUT, TODAY
from scheddeliv_deap.formats.templates.example import write_template
from scheddeliv_deap.formats.templates.plant_draft import write_plant_draft
from scheddeliv_deap.wording import command_line


def execute(arguments: Namespace) -> int:
    if arguments.export is not None:
        path = arguments.file or "plant.xlsx"
        guesses = write_plant_draft(arguments.export, path, arguments.encoding)
        print(*guesses, sep="\n")
        print(
            f"Saved as {path}. Check the guesses in its sheet 'columns', fill in the other sheets, then run:"
        )
        words = [_as_argument(arguments.export), "--plant", _as_argument(path)]
        if any(line.endswith(f"{TODAY}: {LEAVE_OUT}") for line in guesses):
            words += ["--start-time", "YYYY-MM-DD"]
    else:
        path = arguments.file or "orders.xlsx"
        write_template(path)
        print(f"Saved as {path}. Put your own orders in place of the example's, then run:")
        # A workbook has sheets for these.
        flags = ["--vehicles", "3", "--speed", "20km/h"] if path.lower().endswith(".csv") else []
        words = [_as_argument(path), *flags]
    print("  " + command_line(["scheddeliv", *words]))
    return DONE


def _as_argument(path: str) -> str:
    return f"./{path}" if path.startswith("-") else path
