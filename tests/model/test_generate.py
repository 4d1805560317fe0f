import numpy as np
import pytest

from pfsp_gpu import InputError
from pfsp_gpu.model.generate import KINDS, generate


@pytest.mark.parametrize("kind", KINDS)
def test_the_seed_decides_the_shop(kind):
    first, again, other = (generate(6, 3, kind, seed) for seed in (1, 1, 2))
    assert (first.jobs, first.stages) == (6, 3)
    assert first.fingerprint == again.fingerprint != other.fingerprint
    assert generate(1, 1, kind).times.shape == (1, 1)


def test_each_kind_has_its_shape():
    times = {kind: generate(200, 10, kind).times for kind in KINDS}
    assert (times["uniform"].min(), times["uniform"].max()) == (1, 99)
    assert np.corrcoef(times["job-correlated"].T)[0, 1] > 0.8
    assert times["machine-correlated"].mean(axis=0).std() > 4 * times["uniform"].mean(axis=0).std()
    assert times["long-tailed"].max() > 10 * np.median(times["long-tailed"])
    assert 0.35 < (times["sparse"] == 0).mean() < 0.45
    assert (times["bottleneck"].max(axis=0) > 99).sum() == 1
    assert 0 < times["deteriorating"].min() < times["deteriorating"].max() < 1
    assert len(generate(5, 2, "hybrid").features) == 4
    ties = [generate(5, 4, kind).ties for kind in ("blocking", "no-wait", "max-wait")]
    assert ties == ["blocking", "no wait", "limited waits"]
    assert len(np.unique(generate(200, 2, "families").exact.setups[0].array(), axis=0)) == 8
    dated = generate(200, 10, "releases").exact
    assert (dated.due.array() >= dated.release.array() + times["releases"].sum(axis=1)).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, 5), "jobs: '0'"),
        ((5, 2.5), "stages: '2.5'"),
        ((5, 5, "round"), "kind: 'round' is not one of uniform"),
        ((5, 5, "uniform", -1), "seed: '-1'"),
        ((10**9, 5), "past the limit"),
        ((10_000, 5, "setups"), "setup times"),
        ((10_000, 5, "families"), "setup times"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(*arguments)
