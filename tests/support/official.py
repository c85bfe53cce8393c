"""The ministry's programs, which are not part of the project."""

import os
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("WAGE_TAX_FILES", "")).resolve()
YEARS = (2006, 2010, 2013, *range(2015, 2025), 2026)

needs_official_files = pytest.mark.skipif(
    not os.environ.get("WAGE_TAX_FILES"), reason="WAGE_TAX_FILES names no folder"
)


def official(year, suffix="xml"):
    return FOLDER / f"Lohnsteuer{year}.{suffix}"
