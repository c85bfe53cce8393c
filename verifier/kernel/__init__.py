"""The one place that decides what counts as a proof. Read it in this order:

1. `self_composition` puts a run of the program beside a copy of itself.
2. `obligations` says what has to be shown, and `properties` lists that for a check, given
   what `relations` demands of its two outcomes.
3. `replay` runs a witness on known values, so that no solver has to be believed about it.
4. `verdict` turns the provers' answers into a verdict. Nothing else says `proved`.

`goal` and `refutation` are the questions and the answers that pass between the kernel and the
provers. `messages` words the reasons, and has no effect on any verdict.
"""
