import mpmath
import pytest


@pytest.fixture
def sixty_digits():
    with mpmath.workdps(60):
        yield
