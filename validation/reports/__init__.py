"""Writes the result of a run: summary tables, JUnit and Parquet."""
