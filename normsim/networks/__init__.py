"""Who watches whom: generated topologies, and networks read from files."""
