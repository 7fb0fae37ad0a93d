"""Plans a price trial, which measures the fee response. docs/tutorial.md has the method."""
