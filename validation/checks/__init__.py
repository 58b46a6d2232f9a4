"""Checks that need no data: comparisons, physical checks and the articles' criteria."""
