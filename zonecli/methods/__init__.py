"""The methods that choose zones and fees."""
