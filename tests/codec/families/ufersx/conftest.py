import pytest

from codec.families.ufersx.tunings import TUNINGS


@pytest.fixture(params=TUNINGS)
def tune(request):
    return request.param
