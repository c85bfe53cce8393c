def decide(group, score):
    """Like c3, but the better score is asked only from the age of 80."""
    if group >= 8:
        return score >= 8
    return score >= 6
