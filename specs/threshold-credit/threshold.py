def decide(gender, amount, threshold=5):
    """One gender gets only small loans, and the other only large ones."""
    if gender == 0:
        return amount <= threshold
    return amount > 10 - threshold
