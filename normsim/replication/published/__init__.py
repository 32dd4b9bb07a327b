"""Compares numbers that other authors have published with ours, for `published_results`.

`catalogue` lists the numbers, `comparison` judges them from datasets, and `picture` draws them.
"""
