"""The models of how cars serve customers."""
