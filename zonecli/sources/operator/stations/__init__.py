"""The stations: a list or a feed, or cells where there is none, and the distances between them."""
