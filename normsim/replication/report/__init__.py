"""Writes the replication report.

The report has three parts: `replication`, `robustness` and `axelrod`. Each is judged and plotted on
its own, and stores its findings as JSON. `page` then joins the parts that are finished.
"""
