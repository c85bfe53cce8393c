"""Runs the real Python function, for `--execute`. Nothing here can lead to a proof."""
