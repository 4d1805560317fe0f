"""The reading line: what was used, what was carried to the output, and what was not used."""

from dataclasses import dataclass, field


@dataclass
class Account:
    summary: str = ""  # such as "10 jobs × 6 machines, a row for each job"
    used: list[str] = field(default_factory=list)  # such as "due dates from Due"
    carried: list[str] = field(default_factory=list)  # the labels of columns
    unused: list[str] = field(default_factory=list)

    def use(self, *notes: str) -> None:
        self.used += [note for note in notes if note not in self.used]

    def pass_over(self, what: str, why: str = "") -> None:
        """`what` is such as "column Total" or "sheet Stock"."""
        self.unused.append(f"{what} not used: {why}" if why else f"{what} ignored")

    def __str__(self) -> str:
        columns = "column" + "s" * (len(self.carried) > 1)
        carried = [f"{columns} {', '.join(self.carried)} carried"] * bool(self.carried)
        return "; ".join(dict.fromkeys([self.summary, *self.used, *carried, *self.unused]))
