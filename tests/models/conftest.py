import warnings

import pytest

from pyawmp.trials.derived import IdleSettingWarning


@pytest.fixture(autouse=True)
def allow_idle_settings():
    """These tests strip a trial down to one process, which leaves settings idle."""
    with warnings.catch_warnings(action="ignore", category=IdleSettingWarning):
        yield
