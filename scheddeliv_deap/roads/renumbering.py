"""A map editor gives new objects negative ids, which OSRM cannot hold."""

from pathlib import Path

import osmium
from osmium.osm import Node, Relation, Way

# Far above OpenStreetMap's own ids, and within OSRM's 40 bits.
FIRST_NEW_ID = 2**39


def write_renumbered(source: Path, target: Path) -> None:
    """A copy of the map, in which every id is positive."""
    with osmium.SimpleWriter(target) as writer:
        for part in osmium.FileProcessor(source):
            if isinstance(part, Node):
                writer.add_node(part.replace(id=_positive(part.id)))
            elif isinstance(part, Way):
                nodes = [_positive(node.ref) for node in part.nodes]
                writer.add_way(part.replace(id=_positive(part.id), nodes=nodes))
            elif isinstance(part, Relation):
                members = [(member.type, _positive(member.ref), member.role) for member in part.members]
                writer.add_relation(part.replace(id=_positive(part.id), members=members))


def has_negative_ids(path: Path) -> bool:
    """False for a file that cannot be read."""
    try:
        return any(part.id < 0 for part in osmium.FileProcessor(path))
    except RuntimeError:
        return False


def _positive(number: int) -> int:
    return number if number >= 0 else FIRST_NEW_ID - number
