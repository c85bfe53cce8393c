"""Settings that make the whole suite quicker."""

import gc
import os
import tempfile

import pytest

# As in a worker: terms are many and long-lived, and the collector would scan them again and again.
gc.set_threshold(100_000)


def pytest_configure(config):
    """Where bytecode may not be written beside the source, keeps it in a temporary folder.

    Each process that a test starts would otherwise compile the whole package again.
    """
    if os.environ.get("PYTHONDONTWRITEBYTECODE"):
        folder, patch = (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True),
            pytest.MonkeyPatch(),
        )
        patch.delenv("PYTHONDONTWRITEBYTECODE")
        patch.setenv("PYTHONPYCACHEPREFIX", folder.name)
        config.add_cleanup(folder.cleanup)
        config.add_cleanup(patch.undo)
