"""Splits the parameters of a slow test between `make test` and `make test-long`."""

import pytest


def long(*values, id=None):
    return pytest.param(*values, id=id, marks=pytest.mark.long)


def long_except(quick, values):
    return [value if value in quick else long(value) for value in values]
