"""Deciding, for each input and output, whether the one can change the other."""
