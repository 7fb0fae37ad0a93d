"""From a config to its list of runs."""
