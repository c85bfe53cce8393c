"""The provers for trained models, which reason about the scores that other stages cannot read.

`cases` writes a goal as a disjunction of `constraints` on scores. `axes` lists the inputs that
stand for all others. `tree_search` and `network_search` are branch and bound on one case.
"""
