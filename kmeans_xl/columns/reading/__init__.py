"""Cells that stand for numbers: ordered answers, amounts with units, and codes for no value."""
