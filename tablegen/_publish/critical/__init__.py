"""Tables of critical values, for the handbook and for `tablegen table`.

subject       a family as the publisher sees it
values        the values of rows and columns, as people type them
tables        rows, columns and notes
rounding      one cell: its figure, its size or error, and its mark
fixed_point   the arithmetic of rounding
"""
