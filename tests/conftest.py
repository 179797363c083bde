import pytest

import pyplm


@pytest.fixture
def grunfeld():
    return pyplm.data("Grunfeld")


@pytest.fixture
def fixed():
    with pyplm.options(quirks="fixed"):
        yield
