"""One interpreter for the IR: symbolic where the inputs are terms, concrete where they are not."""
