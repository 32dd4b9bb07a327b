"""Guesses what the user has not said about a network table.

A guess only picks a reader and its columns. Where none is safe, it raises FormatError with the
alternatives. In the order of use: `surroundings` removes what is not data, `matrix_signs` tells a
matrix from a list, `columns` finds the agents in a list, and `doubts` checks an edge list.
"""
