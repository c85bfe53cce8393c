"""What Python's operators do to numbers, strings and containers."""
