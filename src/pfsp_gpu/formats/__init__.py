"""From files, built-in names and DataFrames to shops. `reading` shows the way through.

bytes to a grid      sources, encoding, text, workbook/, frame, sheets
a grid to a layout   layouts: benchmark_files (on number_lines), or else tables/
or both at once      arrays/, for programs, modelling languages and other tools' JSON
a layout to a draft  build: times and job_facts, with columns, numerals and moments
a draft to a Shop    plant/ adds a workbook's other sheets, and finish the options

words, labels and measures know what a label says. account keeps what was read, and ledger names
the rest, unless vital refuses it. faults, merges and hidden have the rules for what a spreadsheet
hides. docs/input.md begins with the three rules that all readers keep.
"""

from pfsp_gpu.formats.known import best_known
from pfsp_gpu.formats.orders import read_names, read_order
from pfsp_gpu.formats.reading import as_shop, read, read_all
from pfsp_gpu.formats.sources import source_paths

__all__ = ["as_shop", "best_known", "read", "read_all", "read_names", "read_order", "source_paths"]
