"""The sheets of a planner's workbook besides the orders. `book` shows the way through.

kinds         which sheet is what
form          a sheet as labelled columns
machines      the route, and what is said of each stage
setups        which shape a sheet of changeovers has
changeovers   as rules, or as the grids that `squares` and `matrices` find
hours         shifts, downtime, and when the plan begins
joined        due dates and the like on a sheet of their own
"""
