"""Finds the integer vector with the least weighted error. Nothing here is specific to filters.

    minimise    level,  over integer points with lowest <= point <= highest
    subject to  |target[k] - matrix[k] @ point| <= base[k] + share[k] * level,  for each row k

The rows are the `Constraints` of linear_program.py, but there is a continuum of them, such as one
for each frequency. The level of a point is the least level at which it satisfies every row, which
is usually its largest weighted error. The real points up to a given level form a polytope.

search.py looks for integer points in that polytope, and exact.py proves that none is better.
"""
