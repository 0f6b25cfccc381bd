"""A run's logbook, which stays small however long the run is."""

from typing import Any

from deap import tools

LOG_COLUMNS = {"gen": int, "nevals": int, "best": float, "mean": float, "seconds": float}
MOST_ROWS = 10_000


class History:
    """Past MOST_ROWS generations it keeps every second one, then every fourth, and always the last."""

    def __init__(self, rows: list[dict[str, Any]] | None = None) -> None:
        self.rows = rows or []

    @property
    def generation(self) -> int:
        """The number of the next one."""
        return self.rows[-1]["gen"] + 1 if self.rows else 0

    def record(self, nevals: int, best: float, mean: float, seconds: float) -> None:
        generation = self.generation
        stride = 1 << (generation // MOST_ROWS).bit_length()
        if self.rows and self.rows[-1]["gen"] % stride:
            self.rows.pop()
        if len(self.rows) > 1 and self.rows[1]["gen"] % stride:
            self.rows = [row for row in self.rows if row["gen"] % stride == 0]
        self.rows.append(
            {"gen": generation, "nevals": nevals, "best": best, "mean": mean, "seconds": seconds}
        )

    def logbook(self) -> tools.Logbook:
        logbook = tools.Logbook()
        logbook.header = list(LOG_COLUMNS)
        logbook.extend(self.rows)
        return logbook
