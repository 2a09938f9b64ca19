from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared():
    """The real measurements, which lie beside the checkout and are not part of it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "field").is_dir():
        pytest.skip("../shared, the folder of real measurements, is absent")
    return folder
