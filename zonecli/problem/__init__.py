"""The problem itself: instances, plans, solutions and the evaluator. No solver, no terminal."""
