"""Which plan to advise, and what it is worth on unseen days. docs/explanations/advice.md has the method."""
