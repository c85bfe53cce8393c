"""Noninterference of programs whose loops are long, or have no bound."""
