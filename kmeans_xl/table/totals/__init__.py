"""Rows that are no records, because they sum up others."""
