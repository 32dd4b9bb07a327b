"""Stores and reads results: one file for each point, and one dataset for each experiment."""
