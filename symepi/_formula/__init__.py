"""Formulas as people write them: trees that keep their order and grouping."""
