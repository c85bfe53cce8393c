def decide(group, score):
    """The group is the applicant's age in decades. From 60, credit takes a better score."""
    if group >= 6:
        return score >= 8
    return score >= 6
