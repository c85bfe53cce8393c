def decide(group, score):
    """Turns one group away, whatever its score."""
    return group != 0
