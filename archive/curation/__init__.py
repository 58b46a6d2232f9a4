"""From transcriptions and errata to checked Parquet. Loading the archive needs nothing in here."""
