"""What the rules need beyond the library: planning, job bodies and the terminal's display."""
