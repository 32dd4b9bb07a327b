"""Plans and runs the jobs of normsim's Snakemake rules, and shows their progress.

This package is installed beside `normsim`, since a Snakefile on a git host can import only what is
installed.
"""
