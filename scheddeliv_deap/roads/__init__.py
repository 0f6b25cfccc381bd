"""Travel on real roads, by OSRM: from a map file, or from the user's own server."""
