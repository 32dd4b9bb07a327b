"""Turns published claims into numerical checks, and judges them on datasets.

A claim is a function that yields checks (`claim`, `checks`). The statuses of its checks give a
verdict (`verdicts`). Its verdicts under all readings of the paper give a conclusion (`robustness`).
A reading is one way to fill in what the paper leaves open.

The claims themselves are in `complete_graph`, `figures`, `prose` and `axelrod`. They use the
paper's symbols: b, v and v′ are boldness, vengefulness and meta-vengefulness, T is the treasure, P
the penalty, P′ the meta-penalty, E the enforcement cost, φ the filling factor, k the number of
neighbours and f the bounty fraction.
"""
