"""What the verifier found, as plain data. Every report format is a function of these."""
