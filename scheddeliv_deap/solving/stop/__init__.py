"""When a run ends. Each criterion has a file, and follows the protocol in `criterion.py`."""
