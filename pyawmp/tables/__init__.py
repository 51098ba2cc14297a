"""People's tables of catches and surveys, however they were saved.

Every row and column that holds numbers is either used or put in the table's account.
What might change the answer is warned of, and what could be read in two ways is
refused. A table passes through these steps:

1. `sources` splits a file or data frame into rows of cells.
2. `blocks` finds each heading, with the rows beneath it, and `selection` picks one.
3. `rows` sets aside titles, notes and totals.
4. `columns` gives columns their roles, by the vocabulary in `headings`.
5. `shifts` makes sure that no cell has slipped into another column.
6. `catches`, `surveys` and `covariance` read the `numbers`.

`table` joins steps 1 to 5, and `series` joins the three tables.
"""
