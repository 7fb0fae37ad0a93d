"""Plans a price trial, which measures the fee response. docs/explanations/advice.md has the method."""
