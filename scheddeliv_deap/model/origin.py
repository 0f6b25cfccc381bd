"""What reading an instance found besides the problem. It changes no plan, only how one is shown."""

from dataclasses import dataclass, field, replace

from scheddeliv_deap.model.roads import Roads, Shapes

# The fields that came with format 3.
WORDS = ("headings", "warning_words")


@dataclass(frozen=True, kw_only=True)
class Origin:
    # How the tables were understood, and the warnings about them.
    understood: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    # By its title, what a note is: an address, a phone number and so on.
    roles: dict[str, str] = field(default_factory=dict)
    size_unit: str = ""
    # The titles that the planner chose for the lists.
    driver_columns: tuple[str, ...] | None = None
    operator_columns: tuple[str, ...] | None = None
    # By heading or phrase of the lists, its translation; and further words that make a remark a warning.
    headings: dict[str, str] = field(default_factory=dict)
    warning_words: tuple[str, ...] = ()
    # The roads that gave the travel times, and their shapes as far as a run's folder holds them.
    roads: Roads | None = None
    shapes: Shapes | None = None

    def without_source(self) -> "Origin":
        """A copy whose roads name no map or server, so that none is queried."""
        return replace(self, roads=self.roads and replace(self.roads, source=""))
