"""The methods for instances with times, where cars are used again. docs/explanations/whole-day.md explains them."""
