"""The built-in functions and standard modules that are modelled."""
