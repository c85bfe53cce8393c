"""Writes the starter spec of `verifier init`. No proof trusts it, so it is free to guess.

Each step adds to a `draft.Draft`. For Python, `drafting` takes them in this order:

1. `program` imports the program, or failing that its `outline`.
2. `signatures` and `tracing` note in a `usage.Usage` how each input is declared and used.
3. `shaping` and `guessing` turn that into structures, types and domains. `rows` takes those from
   a table. `labelling` marks the protected inputs.
4. `trials` tests the guesses with concrete runs, and `observing` picks the parts of the result.
5. `repairs` runs the checks, and narrows the draft until they are decided.
6. `layout` names the inputs, and `writing` makes the text.

In the other languages every input has a type, so `declared` does without steps 1, 2 and 4.
"""
