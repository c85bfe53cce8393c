"""Writes the starter spec of `verifier init`. No proof trusts it, so it is free to guess."""
