"""The zones on a map: their shapes, as a picture or as GeoJSON."""
