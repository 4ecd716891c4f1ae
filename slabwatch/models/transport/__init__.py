"""Solve coupled heat and moisture transport after EN 15026, on a network of nodes in 1D or 2D.

`network` describes a problem, `balance` holds the equations, `stepping` integrates them, and
`solver` is the way in. The compiled functions see only arrays.
"""
