"""Declarative schemas of the records and the tables, read by ``radiostats.schema``."""
