"""A run's logbook, which stays small however long the run is."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from deap import tools

LOG_COLUMNS = {"gen": int, "nevals": int, "best": float, "mean": float, "seconds": float}
STATISTICS = "stats"
MOST_ROWS = 10_000


class History:
    """Past MOST_ROWS generations it keeps every second one, then every fourth, and always the last."""

    def __init__(self, rows: list[dict[str, Any]] | None = None) -> None:
        self.rows = rows or []
        self.evaluations = max(evaluations_in(self.rows), default=0)

    @property
    def generation(self) -> int:
        """The number of the next one."""
        return self.rows[-1]["gen"] + 1 if self.rows else 0

    def record(self, nevals: int, best: float, mean: float, seconds: float) -> None:
        generation, self.evaluations = self.generation, self.evaluations + nevals
        stride = 1 << (generation // MOST_ROWS).bit_length()
        if self.rows and self.rows[-1]["gen"] % stride:
            self.rows.pop()
        if len(self.rows) > 1 and self.rows[1]["gen"] % stride:
            self.rows = [row for row in self.rows if row["gen"] % stride == 0]
        self.rows.append(
            {"gen": generation, "nevals": nevals, "best": best, "mean": mean, "seconds": seconds}
        )

    def add_statistics(self, statistics: dict[str, Any]) -> None:
        """The caller's own figures for the last generation."""
        self.rows[-1][STATISTICS] = statistics

    def last_record(self) -> dict[str, Any]:
        return _as_record(self.rows[-1])

    def logbook(self) -> tools.Logbook:
        """The statistics are further columns, or chapters if they came from DEAP's MultiStatistics."""
        logbook = tools.Logbook()
        logbook.header = list(self.last_record() if self.rows else LOG_COLUMNS)
        for row in self.rows:
            record = _as_record(row)
            figures = {name: value for name, value in record.items() if not isinstance(value, dict)}
            logbook.append(figures)
            for name in record.keys() - figures.keys():
                # Logbook.record would let our `mean` replace the chapter's.
                logbook.chapters[name].append({"gen": row["gen"], **record[name]})
                logbook.chapters[name].header = list(record[name])
        return logbook


def evaluations_in(rows: Iterable[Mapping[str, Any]]) -> Iterator[int]:
    """How many there were up to each row. Where rows are thinned, each stands for those before it."""
    total, generation = 0, -1
    for row in rows:
        total, generation = total + row["nevals"] * (row["gen"] - generation), row["gen"]
        yield total


def _as_record(row: dict[str, Any]) -> dict[str, Any]:
    return {name: row[name] for name in LOG_COLUMNS} | row.get(STATISTICS, {})
