"""Compares a run with a baseline: the scores on data, and users' models at fixed states."""
