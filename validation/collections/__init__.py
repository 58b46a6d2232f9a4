"""Collections: users' files, read once into schema-checked Parquet beside a manifest that they can edit."""

from .importing import ImportSummary, import_collection
from .loading import collection_catalog, collection_files, is_collection, load_collection, load_with_notes
from .published_rows import is_published, may_redistribute

__all__ = [
    "ImportSummary",
    "collection_catalog",
    "collection_files",
    "import_collection",
    "is_collection",
    "is_published",
    "load_collection",
    "load_with_notes",
    "may_redistribute",
]
