import pytest

from harness import Pergola


@pytest.fixture
def pergola(tmp_path):
    return Pergola(tmp_path)
