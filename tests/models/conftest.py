import warnings

import pytest

from pyawmp.trials.derived import IdleSettingWarning


@pytest.fixture(autouse=True)
def allow_idle_settings():
    """These tests strip trials down to one process, which leaves other settings idle."""
    with warnings.catch_warnings(action="ignore", category=IdleSettingWarning):
        yield
