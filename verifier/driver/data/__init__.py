"""Real cases from a table: reading them as inputs, and checks `over data`."""
