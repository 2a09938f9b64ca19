"""The ``query`` command."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from radiostats.cli.terminal import show


class Format(StrEnum):
    TABLE = "table"
    CSV = "csv"
    JSON = "json"


def query(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A run's output folder.")],
    sql: Annotated[
        str | None, typer.Argument(help="One SELECT. Without it, the tables and their columns are listed.")
    ] = None,
    format_: Annotated[Format, typer.Option("--format", help="How to print the answer.")] = Format.TABLE,
) -> None:
    """Ask the tables and the stored records a question in SQL. Nothing is written."""
    from radiostats.results import printing
    from radiostats.results.catalogue import listing
    from radiostats.results.folder import open_store
    from radiostats.results.sql import ask, explained

    store = open_store(folder)
    if sql is None:
        answer = printing.Answer(["table", "column", "unit", "description"], listing())
    else:
        answer = ask(store, sql, printing.fetch)
    lines = {Format.TABLE: printing.as_table, Format.CSV: printing.as_csv, Format.JSON: printing.as_json}
    with explained(sql or ""):
        for text in lines[format_](answer):
            show(text)
