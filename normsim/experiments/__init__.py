"""Turns what a user writes into validated points, and estimates and runs them."""
