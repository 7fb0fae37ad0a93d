"""Instances by the paper's recipe, in an approximate Copenhagen or in the authors' own."""
