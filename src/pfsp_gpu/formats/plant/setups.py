"""Which shape a sheet of changeovers has. One that has none of them is never passed over."""

from collections.abc import Sequence

from pfsp_gpu.formats.draft import Draft
from pfsp_gpu.formats.grid import Cell, Grid
from pfsp_gpu.formats.hidden import hidden_sheet
from pfsp_gpu.formats.labels import understand
from pfsp_gpu.formats.lookup import folded
from pfsp_gpu.formats.moments import as_text
from pfsp_gpu.formats.numerals import is_number, rough
from pfsp_gpu.formats.plant.changeovers import ChangeoverReader
from pfsp_gpu.formats.plant.form import REACH, cell_in, refusal, top_words
from pfsp_gpu.formats.plant.kinds import form_of
from pfsp_gpu.formats.plant.matrices import Matrix, are_counted, find_matrices
from pfsp_gpu.formats.plant.route import Route
from pfsp_gpu.formats.plant.squares import Square, find_squares
from pfsp_gpu.formats.words import mentions, role_of, words_of
from pfsp_gpu.model.errors import InputError

_NAME_THEM = (
    "Write the jobs' names down the side and along the top, and the machine's name or All machines "
    "in the corner"
)


class SetupSheets:
    def __init__(self, draft: Draft, route: Route) -> None:
        self._draft, self._route = draft, route
        self._reader = ChangeoverReader(draft, route)

    def add(self, grid: Grid) -> None:
        """A sheet whose name or labels say that it holds changeovers."""
        form = form_of(grid, "changeovers")
        keys = set(form.columns if form else ())
        if not {"from", "to", "time"} <= keys and self._add_grids(grid, find_squares(grid)):
            return
        by_job = form and _has_job_label(form.header.cells) and not {"from", "to"} & keys
        if form and len(keys) > 1 and not by_job:
            self._reader.add_rules(form)
            return
        self._refuse_job_setups(grid)
        raise _unreadable(grid)

    def add_if_any(self, grid: Grid) -> None:
        """A grid is one of changeovers if it names the jobs or families, whatever it is called.

        Numbered jobs on numbered machines make a grid too, so numbers need a telling title.
        """
        words, squares = top_words(grid), find_squares(grid)
        name = grid.sheet or ""
        is_titled = any(map(_says_setup, [name, *words]))
        is_telling = is_titled or any(map(self._route.named_in, [name, *words[:1]]))
        if not is_telling and understand(name).role == "other" and not mentions(name, "wait"):
            return  # such as "Costs"
        named = squares and (is_telling or not all(map(is_number, squares[0].names)))
        known = squares if named and self._reader.knows(squares[0].names) else []
        if (known or is_telling) and self._add_grids(grid, known):
            return
        if not any(mentions(word, "outcome") for word in words):
            self._refuse_lookalikes(grid, is_titled)

    def _refuse_lookalikes(self, grid: Grid, is_titled: bool) -> None:
        name, jobs = grid.sheet or "", len(self._draft.job_names)
        if is_titled:
            self._refuse_job_setups(grid)
        is_timed = not top_words(grid) or "time" in map(role_of, words_of(name))
        if _says_setup(name) and ((is_timed and _times_in(grid)) or _is_table(grid, 2)):
            raise _unreadable(grid)
        matrices = [] if understand(name).role == "other" else find_matrices(grid, jobs)
        is_oblong = 2 < jobs != len(self._route.names)  # so no square can be one of times
        of_machine = self._route.position(name) is not None and not name.isdecimal()
        if any(is_oblong or _has_no_diagonal(m) for m in matrices) or (
            of_machine and _is_table(grid, jobs)
        ):
            raise refusal(grid, "this grid of all the jobs looks like changeovers", _NAME_THEM)

    def _add_grids(self, grid: Grid, squares: list[Square]) -> bool:
        """Numbers stand for places in the list of jobs, unless they are names."""
        names = squares[0].names if squares else []
        from_zero = names[:1] == ["0"] and not self._reader.knows(["0"])
        are_places = from_zero or (names == self._draft.job_names and are_counted(names))
        is_named = names and self._reader.knows(names) and not are_places
        matrices = [] if is_named else find_matrices(grid, len(self._draft.job_names))
        if grid.is_hidden and (matrices or squares):
            raise hidden_sheet(grid)
        if matrices:
            self._add_matrices(grid, matrices)
            return True
        for square in squares:
            self._reader.add_square(grid, square)
        return bool(squares)

    def _add_matrices(self, grid: Grid, matrices: list[Matrix]) -> None:
        draft, route, jobs = self._draft, self._route.names, self._draft.job_names
        machines = [self._reader.machines_of(grid, matrix) for matrix in matrices]
        if len(matrices) > 1 and not all(machines):
            untitled = not any(title for matrix in matrices[1:] for title in matrix.titles[1:])
            as_listed = not (draft.choices.stages or draft.layout.left_out or any(machines))
            if not (untitled and as_listed and len(matrices) == len(route)):
                what = f"nothing says which machine each of these {len(matrices)} grids is for"
                raise refusal(grid, what, "Write its name over each")
            machines = [[name] for name in route]
            draft.account.use("a grid for each machine in the order of the route")
        elif machines == [[]] and len(route) == len(jobs) and not _has_no_diagonal(matrices[0]):
            what = "the columns of these setup times can be jobs or machines"
            raise refusal(grid, what, f"If machines, add them to the times. If jobs: {_NAME_THEM}")
        draft.account.use(f"jobs in the listed order on sheet {grid.sheet}")
        draft.account.areas += grid.all_of(grid.rows)
        for matrix, own in zip(matrices, machines, strict=True):
            self._reader.add_matrix(grid, matrix, own)

    def _refuse_job_setups(self, grid: Grid) -> None:
        texts = {folded(as_text(c)) for row in grid.rows for c in row.cells if not is_number(c)}
        jobs, machines = self._draft.job_names, self._route.names
        words, named = top_words(grid), len(texts.intersection(map(folded, jobs)))
        has_jobs = 2 * named >= len(jobs) or (_has_job_label(words) and len(grid.rows) > len(jobs))
        has_machines = 2 * sum(map(bool, map(self._route.named_in, words))) > len(machines)
        if (has_jobs or has_machines) and _times_in(grid) >= min(len(jobs), len(machines)):
            raise refusal(
                grid,
                "these look like setup times that do not depend on the job before",
                "Add them to the jobs' times and delete the sheet",
            )


def _unreadable(grid: Grid) -> InputError:
    what = (
        "a sheet of changeovers needs the columns Machine, From, To and Minutes, or a grid with "
        "the same names down the side and along the top"
    )
    return refusal(grid, what, "Write it so")


def _says_setup(text: str) -> bool:
    """As a label does, and not in a sentence."""
    is_about = understand(text).role == "setup" or mentions(text, "changeovers")
    return is_about and text.count(" ") < 6


def _times_in(grid: Grid) -> int:
    cells = (cell for row in grid.rows for cell in row.cells)
    return sum(is_number(cell) and rough(cell) != 0 for cell in cells)


def _has_job_label(cells: Sequence[Cell]) -> bool:
    return any(label.role == "job" and label.is_bare for label in map(understand, map(str, cells)))


def _is_table(grid: Grid, width: int) -> bool:
    return sum(sum(map(is_number, row.cells)) >= width for row in grid.rows[:REACH]) > 1


def _has_no_diagonal(matrix: Matrix) -> bool:
    """No job follows itself."""
    return not any(rough(cell_in(row, matrix.left + k)) for k, row in enumerate(matrix.rows))
