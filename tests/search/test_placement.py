"""The one rule that gives a piece of work its device."""

from dataclasses import dataclass

import pytest

from pfsp_gpu.devices import Cpu
from pfsp_gpu.model.errors import BackendError, Malfunction
from pfsp_gpu.search.options import Options
from pfsp_gpu.search.placement import Placement, Speed
from tests.devices.provide import emulate

ON_CPU = Speed(16, 1000)
FAST, SLOW = Speed(1000, 600), Speed(1000, 10)


@dataclass
class Work:
    on_gpu: Speed | None = None  # None where it must not be timed
    wanted_rate: float | None = 500
    few: bool = False
    refusal: Exception | None = None

    def is_few(self, cpu):
        return self.few

    def load(self, device):
        if self.refusal and device.backend == "cuda":
            raise self.refusal

    def speed(self, device):
        assert self.on_gpu
        return self.on_gpu if device.backend == "cuda" else ON_CPU


def place(backend, *pieces):
    """Where each piece goes, which device the result names, and what the user is told."""
    notices = []
    with Cpu(1) as cpu:
        placement = Placement(Options(backend=backend), cpu, lambda work: work(), notices.append)
        placement.look_for_gpu()
        chosen = [placement.choose(piece).backend for piece in pieces]
    return " ".join(chosen), placement.credited.backend, notices


@pytest.fixture(autouse=True)
def cupy(monkeypatch):
    return emulate(monkeypatch)


@pytest.mark.parametrize(
    ("work", "backend"),
    [
        pytest.param(Work(FAST), "cuda", id="fast enough"),
        pytest.param(Work(Speed(1000, 600), wanted_rate=5000), "cuda", id="slower, but many more"),
        pytest.param(Work(Speed(1000, 400), wanted_rate=300), "cuda", id="slow, with ample time"),
        pytest.param(Work(Speed(1000, 400)), "cpu", id="too slow for the budget"),
        pytest.param(Work(Speed(20, 600)), "cpu", id="fewer steps in all"),
        pytest.param(Work(few=True), "cpu", id="few chains"),
        pytest.param(Work(wanted_rate=None), "cuda", id="under steps"),
    ],
)
def test_auto_takes_the_device_that_does_more(work, backend):
    assert place("auto", work)[:2] == (backend, backend)


def test_a_no_for_one_piece_does_not_bind_the_next():
    too_large = Work(refusal=BackendError("Too large."))
    chosen, credited, notices = place("auto", Work(SLOW), too_large, Work(FAST), Work(SLOW))
    assert (chosen, credited) == ("cpu cpu cuda cpu", "cuda")
    assert ["faster" in notices[0], "Too large." in notices[1], len(notices)] == [True, True, 2]


def test_a_failed_gpu_is_asked_no_more():
    broken = Work(refusal=Malfunction("It failed."))
    assert place("auto", Work(FAST), broken, Work(FAST)) == (
        "cuda cpu cpu",
        "cpu",
        ["It failed. Going on with the CPU."],
    )


def test_the_users_choice_stands(cupy):
    assert place("cpu", Work(FAST)) == ("cpu", "cpu", [])
    assert not cupy.gpus[0].has_context
    assert place("cuda", Work(SLOW), Work(SLOW, few=True)) == ("cuda cuda", "cuda", [])
    with pytest.raises(BackendError, match="Too large"):
        place("cuda", Work(refusal=BackendError("Too large.")))


def test_with_no_gpu_auto_says_why_and_cuda_refuses(cupy):
    cupy.gpus.clear()
    with pytest.raises(BackendError, match="sees no GPU") as refusal:
        place("cuda")
    assert place("auto", Work()) == ("cpu", "cpu", [f"Using the CPU. {refusal.value}"])


@pytest.mark.parametrize(("backend", "trials"), [("auto", ["cuda", "cpu"]), ("cuda", ["cuda"])])
def test_devices_are_timed_with_the_clock_stopped(backend, trials):
    class Timed(Work):
        def speed(self, device):
            first_asked.setdefault(device.backend, bool(stopped))
            return super().speed(device)

    def prepare(work):
        stopped.append(work)
        result = work()
        stopped.pop()
        return result

    stopped, first_asked = [], {}
    with Cpu(1) as cpu:
        placement = Placement(Options(backend=backend), cpu, prepare, print)
        placement.look_for_gpu()
        placement.choose(Timed(FAST))
    assert first_asked == dict.fromkeys(trials, True)
