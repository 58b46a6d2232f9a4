"""Reads users' measurements from CSV, TSV, xlsx, Parquet and ThermoML."""

from .options import MeasurementNote, Options
from .reader import read_measurements, read_with_notes

__all__ = ["MeasurementNote", "Options", "read_measurements", "read_with_notes"]
