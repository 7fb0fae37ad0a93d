"""Colours that stay apart for colour-blind readers: six of Okabe and Ito's, and five more."""

COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"),
    *("#8c6bb1", "#b8a900", "#666666", "#8c510a", "#35978f"),
)
