"""From what a user writes to validated points. Nothing here imports a heavy library."""
