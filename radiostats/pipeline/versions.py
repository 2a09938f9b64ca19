"""Digests of the installed code, so that an upgrade redoes whatever it could have changed."""

import hashlib
from functools import cache
from importlib.resources import files
from pathlib import Path

from radiostats.physics import maps

_PACKAGE = Path(__file__).parents[1]


def _digest(*patterns: str) -> str:
    paths = [path for pattern in patterns for path in sorted(_PACKAGE.glob(pattern))]
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]


def _schemas(folder: str) -> str:
    entries = sorted(files("radiostats.schemas").joinpath(folder).iterdir(), key=lambda entry: entry.name)
    return hashlib.sha256(b"".join(entry.read_bytes() for entry in entries)).hexdigest()[:8]


@cache
def reader_version() -> str:
    return _digest("readers/*.py", "units.py", "clock.py") + _schemas("records")


@cache
def method_version() -> str:
    folders = ("physics", "stats", "products", "store", "pipeline")
    return (
        _digest("arrays.py", *(f"{folder}/**/*.py" for folder in folders))
        + _schemas("tables")
        + f"{maps.available():d}"
    )


@cache
def report_version() -> str:
    return _digest("__init__.py", "report/*.py")
