def decide(group, score):
    """One threshold for everybody."""
    return score >= 8
