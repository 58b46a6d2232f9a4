"""Everything that is guessed about a file. The result is a `TableSpec`, with its open questions."""
