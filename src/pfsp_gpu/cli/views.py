"""Results as they are printed: in full for one shop, as rows for several, or as JSON."""

import json
import math
import re
import shutil
from collections.abc import Iterator, Sequence
from fractions import Fraction

from rich.cells import cell_len

from pfsp_gpu.cli.console import show, tell
from pfsp_gpu.formats.known import benchmark_name
from pfsp_gpu.model.errors import counted
from pfsp_gpu.model.evaluate import score
from pfsp_gpu.model.exact import to_number
from pfsp_gpu.model.objective import Objective
from pfsp_gpu.model.result import Result
from pfsp_gpu.model.shop import Shop
from pfsp_gpu.report.arpd import arpd_table
from pfsp_gpu.report.table import as_text
from pfsp_gpu.report.text import number, printable, title

_LABEL_WIDTH = 14
_ENDINGS = {
    "time": "the time was up",
    "steps": "the steps were done",
    "target": "the target was reached",
    "optimal": "the optimum was proved",
    "done": "the method finished",
    "interrupted": "interrupted: this is the best so far",
}


class View:
    def begin(self) -> None:
        pass

    def add(self, result: Result) -> None:
        raise NotImplementedError

    def end(self) -> None:
        pass


def choose_view(shops: Sequence[Shop], as_json: bool) -> View:
    if as_json:
        return _Records()
    return _Details(shops[0]) if len(shops) == 1 else _Rows(shops)


def _is_benchmark(shop: Shop) -> bool:
    """A shop that is recognised has been read rightly, so there is no need to say how."""
    return benchmark_name(shop) is not None


def _what_was_read(shop: Shop) -> str:
    return printable(f"{shop.name}: {shop.description}")


def _title(shop: Shop) -> str:
    return printable(title(shop.name, shop.ties))


class _Records(View):
    def add(self, result: Result) -> None:
        if not _is_benchmark(result.shop):
            tell(_what_was_read(result.shop))
        show(json.dumps(result.to_record(), allow_nan=False))


class _Details(View):
    def __init__(self, shop: Shop) -> None:
        self._shop = shop

    def begin(self) -> None:
        show(_what_was_read(self._shop))

    def add(self, result: Result) -> None:
        facts = (f"{label:<{_LABEL_WIDTH}}{text}" for label, text in _facts(result))
        show("", *facts)


def _facts(result: Result) -> Iterator[tuple[str, str]]:
    objective, value = Objective.parse(result.objective), result.exact.value
    for row, line in enumerate(_order_lines(result.names)):
        yield "" if row else "Order", line
    label = "Value" if objective.kind == "mix" else result.objective.capitalize()
    yield label, number(result.value) + (f" ({result.objective})" if label == "Value" else "")
    if objective.kind != "makespan":
        yield "Makespan", number(result.makespan)
    if result.optimal:
        yield "Lower bound", f"{number(result.lower_bound)}, so this order is optimal"
    else:
        room = _percent(Fraction(math.ceil(10_000 * (1 - result.exact_bound / value)), 10_000))
        yield "Lower bound", f"{number(result.lower_bound)}, so the optimum is at most {room} lower"
    if (known := result.best_known) is not None:
        yield "Best known", f"{number(known)}; this order {_verdict(value, Fraction(known))}"
    if listed := score(result.shop, range(result.shop.jobs), objective).value:
        side = "better" if value < listed else "worse"
        change = f"{_percent(abs(1 - value / listed))} {side}" if value != listed else "as good"
        if result.runs or result.order != tuple(range(result.shop.jobs)):
            yield "Listed order", f"{number(to_number(listed))}; this order is {change}"
    if len(result.runs) > 1:
        worst = max(run.value for run in result.runs)
        seed = min(result.runs, key=lambda run: run.value).seed
        yield (
            "Runs",
            f"{len(result.runs):,}; seed {seed} was the best, and the worst gave {number(worst)}",
        )
    if result.runs:
        effort = f"{result.seconds:.2f} s, {counted(result.moves, 'move')}"
        yield "Search", f"{result.method}, {effort}; {_ENDINGS[result.stop_reason]}"
        chains = f", {counted(result.chains, 'chain')}" if result.chains else ""
        yield "Hardware", f"{printable(result.device)}, {counted(result.threads, 'thread')}{chains}"


def _verdict(value: Fraction, known: Fraction) -> str:
    if value == known:
        return "equals it"
    distance = _percent(abs(value / known - 1)) if known else number(to_number(value))
    return f"is {distance} {'above it' if value > known else 'below our table'}"


def _order_lines(names: Sequence[str]) -> list[str]:
    """The names as `--start` takes them, broken only between names."""
    comma = "," if any(re.search(r"[\s,]", name) for name in names) else ""
    words = ['"' + name.replace('"', '""') + '"' if "," in name else name for name in names]
    words = [printable(word) + comma for word in words[:-1]] + [printable(words[-1])]
    room = shutil.get_terminal_size().columns - _LABEL_WIDTH
    lines = words[:1]
    for word in words[1:]:
        if cell_len(lines[-1]) + 1 + cell_len(word) > room:
            lines.append(word)
        else:
            lines[-1] += " " + word
    return lines


def _percent(share: Fraction) -> str:
    """Rounded, but never to zero."""
    if share > 1000:
        return "over 100,000 %"
    return f"{max(100 * float(share), 0.01):.2f} %"


class _Rows(View):
    _COLUMNS = "{:>8} {:>10} {:>10} {:>10} {:>7} {:>8}  {}"

    def __init__(self, shops: Sequence[Shop]) -> None:
        self._width = max(len("instance"), *(cell_len(_title(shop)) for shop in shops))
        self._shops = shops
        self._results: list[Result] = []

    def begin(self) -> None:
        if readings := [_what_was_read(shop) for shop in self._shops if not _is_benchmark(shop)]:
            show(*readings, "")
        self._row("instance", "size", "value", "bound", "best known", "gap %", "seconds", "stop")

    def add(self, result: Result) -> None:
        self._row(
            _title(result.shop),
            f"{result.shop.jobs}×{result.shop.stages}",
            number(result.value),
            number(result.lower_bound),
            "-" if result.best_known is None else number(result.best_known),
            "-" if result.gap_percent is None else f"{result.gap_percent:.3f}",
            f"{result.seconds:.2f}",
            result.stop_reason,
        )
        self._results.append(result)

    def end(self) -> None:
        if table := arpd_table(result.to_record() for result in self._results):
            show("", as_text(table))

    def _row(self, name: str, *cells: str) -> None:
        show(name + " " * (self._width - cell_len(name) + 1) + self._COLUMNS.format(*cells))
