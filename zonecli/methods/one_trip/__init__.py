"""The methods that need no solver, where each car serves one trip. See docs/explanations/exact-and-search.md."""
