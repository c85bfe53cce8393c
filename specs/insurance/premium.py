"""Two rules for whether a driver pays a surcharge."""


def unaware(engine):
    return 188 * engine >= 1049


def aware(gender, engine):
    """Takes out the part of the engine's power that gender explains."""
    return 248 * engine - 749 * gender >= 1121
