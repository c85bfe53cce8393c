"""Models of the `python-dateutil` package."""
