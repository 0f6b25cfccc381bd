"""One `map` over threads or SCOOP's workers, and the hook that starts SCOOP on our module."""
