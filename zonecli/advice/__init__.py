"""What a plan is worth on days that it has not seen, and which plan to advise. docs/advice.md has the method."""
