"""What the tests and the docstring examples share."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyplm


@pytest.fixture(autouse=True)
def _public_names(doctest_namespace):
    doctest_namespace.update({name: getattr(pyplm, name) for name in pyplm.__all__}, np=np, pd=pd)
    doctest_namespace["recorded_script"] = Path(__file__).parent / "tests/port/scripts/likelihood.R"


@pytest.fixture(autouse=True)
def _offline(monkeypatch):
    """No test downloads from CRAN: a mirror without an address fails before any connection."""
    monkeypatch.setenv("PYPLM_CRAN", "offline:")
