"""The methods for instances with times, where cars are used again. docs/whole-day.md explains them."""
