"""What the planner asks for, and what it learns."""

import numpy as np
import pytest

from pfsp_gpu.engines.beam import Elite, Pipeline, Planner, Size, Work
from pfsp_gpu.engines.beam.task import WIDEST, Status
from pfsp_gpu.engines.beam.two_ended.guides import first_guide, fitted, weights
from pfsp_gpu.engines.beam.two_ended.task import Trait
from pfsp_gpu.model.generate import generate
from pfsp_gpu.search.partial_order import PartialOrder
from pfsp_gpu.search.plain_shop import Solution
from tests.engines.beam.stories import KINDS, plain

LARGE_GPU = Size.fixed(256, 512, narrowest=256)


def planner_for(kind, size, work=0.0):
    elite, jobs = Elite(), kind.jobs
    elite.add(Solution(kind.values(np.arange(jobs, dtype=np.uint16)[None])[0], np.arange(jobs)))
    if not kind.most_windows:
        elite.leads.append((PartialOrder(np.arange(jobs), np.arange(jobs - 1) % 2), 10**15))
    planner = Planner(kind, elite, size, [0])
    planner.work = work
    return planner, elite


@pytest.mark.parametrize("shape", [(2, 1), (3, 2), (40, 5), (3000, 3), (30, 300)], ids=str)
@pytest.mark.parametrize(
    "size", [Size.for_threads(2), Size.fixed(8, 70, 256)], ids=["threads", "GPU"]
)
@pytest.mark.parametrize("name", ["two-ended", "forward"])
def test_every_beam_is_one_that_the_kernels_can_run(name, shape, size):
    kind = KINDS[name](*shape)
    planner, _ = planner_for(kind, size)
    for progress in np.linspace(0, 1, 30).tolist():
        batch = planner.propose(progress, most=10 ** (8 * progress - 5)).batch
        assert (np.sort(batch.orders) == np.arange(shape[0])).all()
        assert min(batch.lengths.min(), batch.choices.min(), batch.firsts.min() + 1) >= 1
        assert (batch.firsts + batch.lengths <= shape[0]).all()
        assert ((batch.widths % size.narrowest == 0) & (batch.widths <= WIDEST)).all()
        assert batch.widths.min() > 0
        assert all(np.isfinite(table).all() for table in batch.briefs)
        if windows := kind.most_windows:
            twins = np.arange(batch.size) % windows
            for column in (batch.orders, batch.firsts, batch.lengths):
                assert (column == column[twins]).all()
        else:
            assert (batch.guides[:, : Trait.IDLE] > 0).all()


def test_more_work_buys_wider_beams_that_all_differ():
    widths = []
    for work in (100, 1000):
        planner, _ = planner_for(plain(generate(100, 20)), LARGE_GPU, work)
        whole, parts = (planner.propose(0.7, most=100).batch for _ in range(2))
        for batch in (whole, parts):
            assert len(np.unique(batch.guides, axis=0)) == batch.size == 512
        assert len(set(zip(parts.firsts, parts.lengths, strict=True))) > 300
        widths.append(whole.widths.mean())
    assert widths[1] > 5 * widths[0]


def test_a_batch_that_is_absorbed_in_pieces_counts_once():
    kind = plain(generate(30, 5))
    planner, elite = planner_for(kind, Size.fixed(8, 4))
    plan = planner.propose(0, most=1)
    plan.batch.orders[1] = min(
        np.random.default_rng(0).permuted(plan.batch.orders, axis=1), key=kind.shop.makespan
    )
    for beam, status in enumerate(
        [Status.DIED_OUT, Status.FOUND, Status.DIED_OUT, Status.DIED_OUT]
    ):
        plan.batch.outcomes[beam:, 1:] = 10, 100
        plan.batch.outcomes[beam, 0] = status
        planner.absorb(plan)
        assert planner.moves == 100 * (beam + 1)
    assert planner.work == pytest.approx(planner.spent)
    assert len(elite.members) == 2
    assert all(each.value == kind.shop.makespan(each.order) for each in elite.solutions)


def test_an_order_replaces_its_own_family_only_and_never_a_better_one():
    elite, orders = Elite(), iter(np.arange(99)[:, None])
    for makespan in (10, 12):
        elite.add(Solution(makespan, next(orders)))
    family = elite.members[1][1]
    for makespan in (9, 8, 11):
        elite.add(Solution(makespan, next(orders)), family)
    elite.add(Solution(10, np.array([0])))
    assert [each.value for each in elite.solutions] == [8, 10]
    for makespan in range(20, 40):
        elite.add(Solution(makespan, next(orders)))
    assert [each.value for each in elite.solutions] == [8, 10, *range(20, 26)]


def test_guides_move_toward_those_that_win():
    kind = plain(generate(50, 10))
    guides = kind.guides(np.random.default_rng(0))
    for _ in range(10):
        drawn = guides.draw(100)
        guides.learn(drawn, (-1e6 * drawn[:, Trait.SLOPE]).astype(int))
    moved = guides.draw(1000).mean(axis=0) - first_guide(kind.shop, kind.tables)
    assert moved[Trait.SLOPE] > 0.1 > abs(moved[Trait.BULGE]) * 4


def test_a_fitted_shape_gets_its_own_guide_and_others_a_blend():
    shapes = fitted()[:, :2].tolist()
    assert np.allclose([weights(*shape) for shape in shapes], np.eye(len(shapes)))
    assert np.allclose(weights(20_000, 1000), weights(400, 60))
    assert np.allclose(weights(50, 20), (weights(25, 20) + weights(100, 20)) / 2)


@pytest.mark.parametrize("times", [np.zeros((3, 2), int), [[5]], np.eye(9, 4) * 1e14 + 1], ids=str)
def test_tables_hold_nothing_that_a_gpu_would_read_otherwise(times):
    for table in plain(times).tables[:-2]:
        assert np.isfinite(table).all()
        assert (abs(table[table != 0]) > 1e-25).all()


def test_the_next_large_batch_is_planned_while_one_runs(cpu):
    kind, events = plain(generate(6, 3)), []
    work = Work(kind, seconds=None)
    work.load(cpu)
    runner, planner = work.runner(cpu), planner_for(kind, Size.fixed(8, 20))[0]
    for owner, name in (runner, "launch"), (runner, "collect"), (planner, "propose"):

        def spy(*arguments, name=name, method=getattr(owner, name)):  # noqa: B008
            events.append(name)
            return method(*arguments)

        setattr(owner, name, spy)
    pipeline = Pipeline(work, planner, lambda: (0, 1))
    for _ in range(2):
        pipeline.advance(cpu, 100)
    assert events == ["propose", *["launch", "propose", "collect"] * 2]
