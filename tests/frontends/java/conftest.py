import pytest

from tests.support import jvm


@pytest.fixture
def jdk():
    jvm.require_jdk()
