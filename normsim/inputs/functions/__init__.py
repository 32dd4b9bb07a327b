"""A user's plain Python function as the value of a parameter. The engine compiles it."""
