"""The methods that need no solver, where each car serves one trip. docs/exact-and-search.md explains them."""
