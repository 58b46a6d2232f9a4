"""The layouts: each turns one arrangement of a table into a table with one state a row."""
