import pytest

from pfsp_gpu import solve
from pfsp_gpu.model.generate import generate
from tests.engines.insertion import reference


@pytest.mark.parametrize("kind", ["uniform", "sparse"])
def test_neh_equals_the_reference(kind):
    shop = generate(25, 6, kind)
    assert list(solve(shop, method="neh").order) == reference.neh(shop.times.tolist())
