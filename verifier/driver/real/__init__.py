"""The strategy for `--execute`: the real function has the last word on a verdict."""
