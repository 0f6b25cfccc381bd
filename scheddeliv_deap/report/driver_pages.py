"""A page for each driver, with no stop but that driver's own."""

from pathlib import Path

from scheddeliv_deap.formats.files import remove, write_text
from scheddeliv_deap.report.page import driver_page_text, is_our_page, save_report
from scheddeliv_deap.solving.result import Result
from scheddeliv_deap.wording import file_stem

# With more drivers, a folder gets no pages.
MOST_PAGES = 200


def page_names(result: Result, prefix: str = "") -> dict[str, str]:
    """By vehicle, a file name that suits every system."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    for vehicle in dict.fromkeys(route.vehicle for route in result.plan.routes if route.orders):
        stem = file_stem(vehicle)
        while not stem or stem.casefold() in taken:
            stem += str(len(names) + 1)
        taken.add(stem.casefold())
        names[vehicle] = f"{prefix}driver-{stem}.html"
    return names


def save_pages(result: Result, folder: Path) -> None:
    """Those of a run's folder: the report, and the drivers' own."""
    save_report(result, folder / "report.html", overwrite=True)
    save_driver_pages(result, folder)


def save_driver_pages(result: Result, folder: Path, prefix: str = "") -> int:
    """They take the place of our own earlier ones with this prefix. Returns how many there are."""
    for path in folder.glob("*.html"):
        if path.name.startswith(f"{prefix}driver-") and is_our_page(path):
            remove(path)
    names = page_names(result, prefix)
    if len(names) > MOST_PAGES:
        return 0
    for vehicle, name in names.items():
        write_text(folder / name, driver_page_text(result, vehicle))
    return len(names)
