import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session")
def corpus():
    """The folder of test images; tests that need it skip without PLANESCOPE_CORPUS."""
    folder = os.environ.get("PLANESCOPE_CORPUS")
    if not folder:
        pytest.skip("PLANESCOPE_CORPUS is not set")
    assert Path(folder).is_dir(), f"PLANESCOPE_CORPUS names no folder: {folder}"
    return Path(folder).resolve()


def pytest_collection_modifyitems(items):
    """The mutation run compiles kernels of its own, so it runs while others compile the rest."""
    items.sort(key=lambda item: not item.get_closest_marker("first"))
