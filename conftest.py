"""What the tests and the docstring examples share."""

import numpy as np
import pandas as pd
import pytest

import pyplm


@pytest.fixture(autouse=True)
def _public_names(doctest_namespace):
    doctest_namespace.update({name: getattr(pyplm, name) for name in pyplm.__all__}, np=np, pd=pd)


@pytest.fixture(autouse=True)
def _offline(monkeypatch):
    """No test downloads from CRAN: a mirror without an address fails before any connection."""
    monkeypatch.setenv("PYPLM_CRAN", "offline:")
