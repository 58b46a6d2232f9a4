"""Text for terminals, Markdown and JUnit. Tables are written by ``schemas.tables``."""
