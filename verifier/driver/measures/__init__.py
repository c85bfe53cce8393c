"""The strategies for spread and parity, which count people."""
