"""Says when a property is proved."""
