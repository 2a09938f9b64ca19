"""Excel workbooks: each sheet becomes tab-separated text, and is read as such."""

import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from radiostats.readers.container import Member, zip_names


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        # Excel keeps days as floats, so a whole second may come back a hair short.
        value += timedelta(milliseconds=5)
        value = value.replace(microsecond=value.microsecond // 10_000 * 10_000)
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "milliseconds")
    return "" if value is None else re.sub(r'[\t\r\n"]', " ", str(value))


def _open(file: Any) -> Any:
    from openpyxl import load_workbook

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which carry no data
        return load_workbook(file, read_only=True, data_only=True)


def _sheet_chunks(path: Path, name: str, chunk_bytes: int) -> Iterator[bytes]:
    with path.open("rb") as file:
        sheet = _open(file)[name]
        sheet.reset_dimensions()  # some writers state them wrongly
        chunk = bytearray()
        for row in sheet.iter_rows(values_only=True):
            chunk += ("\t".join(map(_cell, row)) + "\n").encode()
            if len(chunk) >= chunk_bytes:
                yield bytes(chunk)
                chunk.clear()
        yield bytes(chunk)


def sheets(path: Path) -> list[Member]:
    zip_names(path)
    with path.open("rb") as file:
        names = [sheet.title for sheet in _open(file).worksheets]
    return [Member(name if len(names) > 1 else "", partial(_sheet_chunks, path, name)) for name in names]
