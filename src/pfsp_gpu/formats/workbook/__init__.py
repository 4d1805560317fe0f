"""From an xlsx, xls or ods workbook to a grid for each sheet.

Calamine reads the values. It gives an error cell as a blank, knows nothing of what is hidden, and
ends the process if a file asks for too much memory. So each format is looked through first.

grids            the way through
marks            what a sheet has besides its values
xlsx, ods, xls   the marks of each format, and the check of its size
archive          the zip file around xlsx and ods, and the XML in it
compound         the container around xls
lost             whether an error cell stands for a number or for text
midnights        which dates stand for moments
"""

from pfsp_gpu.formats.workbook.grids import is_workbook, sheet_grids
from pfsp_gpu.formats.workbook.midnights import with_midnights

__all__ = ["is_workbook", "sheet_grids", "with_midnights"]
