def decide(g, u):
    flipped = g != u
    return not u if flipped else u
