"""The reading line: what was used, what was carried to the output, and what was not used."""

from dataclasses import dataclass, field

from pfsp_gpu.formats.grid import Area


@dataclass
class Account:
    summary: str = ""  # such as "10 jobs × 6 machines, a row for each job"
    used: list[str] = field(default_factory=list)  # such as "due dates from Due"
    carried: list[str] = field(default_factory=list)  # the labels of columns
    unused: list[str] = field(default_factory=list)
    areas: list[Area] = field(default_factory=list)  # all that was read, for the ledger

    def use(self, *notes: str) -> None:
        self.used += [note for note in notes if note not in self.used]

    def pass_over(self, what: str, why: str = "") -> None:
        """`what` is such as "column Due". Only the ledger need give no reason."""
        self.unused.append(f"{what} not used: {why}" if why else f"{what} ignored")

    def has_passed_over(self, what: str) -> bool:
        return any(note.startswith(f"{what} not used") for note in self.unused)

    def __str__(self) -> str:
        columns = "column" + "s" * (len(self.carried) > 1)
        carried = [f"{columns} {', '.join(self.carried)} carried"] * bool(self.carried)
        return "; ".join(dict.fromkeys([self.summary, *self.used, *carried, *self.unused]))


def some(names: list[str], most: int = 3) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more
