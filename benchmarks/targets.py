"""Measured figures, printed beside their targets."""


class Targets:
    """Prints each figure as it comes, and remembers whether any target was missed."""

    def __init__(self) -> None:
        self.missed = False

    def at_most(self, name: str, value: float, limit: float) -> None:
        self._report(name, value, f"at most {limit:g}", value <= limit)

    def at_least(self, name: str, value: float, limit: float) -> None:
        self._report(name, value, f"at least {limit:g}", value >= limit)

    def exit_status(self) -> int:
        return int(self.missed)

    def _report(self, name: str, value: float, target: str, met: bool) -> None:
        self.missed |= not met
        print(f"{name}: {value:.4g} (target {target}{'' if met else ', MISSED'})", flush=True)
