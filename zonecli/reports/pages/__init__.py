"""The offline HTML pages on a plan and on an advice."""
