"""Published data that we cannot ship: fetches it from its own source, and makes a collection of it."""

from .catalog import published_catalog
from .downloading import DownloadSummary, download
from .failures import DownloadFailure, DownloadFailureKind

__all__ = ["DownloadFailure", "DownloadFailureKind", "DownloadSummary", "download", "published_catalog"]
