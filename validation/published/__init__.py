"""Fetches data that others have published, and makes a collection of it."""
