"""The methods that build a model in Pyomo."""
