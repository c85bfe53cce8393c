"""A flow-map worker that ends abruptly, in a module that a spawned worker can import."""

import os

from verifier.driver.flows.rows import decide_cells


def decide_until(fatal, outline, cells, options):
    """Ends once it has sent the fatal message; any message, if that is None."""
    for message in decide_cells(outline, lambda: cells, options):
        yield message
        if fatal is None or message == fatal:
            os._exit(1)
