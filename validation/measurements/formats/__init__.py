"""The file formats: each turns the content of a file into pages of cells."""
