import os
import warnings
from pathlib import Path

import numpy as np
import pytest

import seamline as sl


@pytest.fixture(autouse=True)
def unexpected_warnings_fail():
    with warnings.catch_warnings():
        warnings.simplefilter("error", sl.SeamlineWarning)
        yield


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def cowl(root):
    return sl.open(root / "examples/cowl.step")


@pytest.fixture(scope="session")
def mended(cowl):
    return cowl.stitch(all="G1", within=5)


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def need():
    """Skips a test for want of something, or in CI fails it."""

    def check(is_there, what):
        if not is_there:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"this test needs {what}")

    return check
