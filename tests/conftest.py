import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """A folder of other people's output files, which the project does not carry."""
    if not os.environ.get("LABKIT_SAMPLES"):
        pytest.skip("LABKIT_SAMPLES does not name a folder of real output files")
    return Path(os.environ["LABKIT_SAMPLES"])


@pytest.fixture(scope="session")
def program():
    """Find a program by any of its names. A missing one skips the test, but fails it under CI."""

    def find(*names):
        for name in names:
            if path := shutil.which(name):
                return path
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        return stop(f"{names[0]} is not installed")

    return find
