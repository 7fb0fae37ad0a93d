"""An operator's own files: a station list, a trip log, and optionally road distances."""
