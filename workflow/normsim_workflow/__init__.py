"""What the rules need beyond the library: planning, job bodies and the terminal's display.

It is installed beside `normsim`, since a Snakefile on a git host can import nothing else.
"""
