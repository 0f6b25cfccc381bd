"""Travel on real roads, and the places of addresses: from a map file, or from a server."""
