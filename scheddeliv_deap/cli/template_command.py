"""`scheddeliv template`."""

from argparse import Namespace

from scheddeliv_deap.cli.main import DONE
from scheddeliv_deap.formats.sheets.template import write_template
from scheddeliv_deap.wording import command_line


def execute(arguments: Namespace) -> int:
    write_template(arguments.file)
    # A workbook has sheets for these.
    flags = ["--vehicles", "3", "--speed", "20km/h"] if arguments.file.lower().endswith(".csv") else []
    path = f"./{arguments.file}" if arguments.file.startswith("-") else arguments.file
    print(f"Saved as {arguments.file}. Put your own orders in place of the example's, then run:")
    print("  " + command_line(["scheddeliv", path, *flags]))
    return DONE
