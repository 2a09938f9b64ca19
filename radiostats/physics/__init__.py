"""Formulas: arrays in, arrays out, no files."""
