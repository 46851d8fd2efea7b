"""Exact algebra on python-flint: factor, solve, decide signs, and write results tidily."""
