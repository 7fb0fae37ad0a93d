"""The trip log: from its tables to the trips of each day."""
