"""Audit reports: one HTML file each, with no script and no use of the network."""
