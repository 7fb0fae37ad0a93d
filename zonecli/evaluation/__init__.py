"""What a plan is worth on days that it has not seen: the days, their expected demand, and the one verdict."""
