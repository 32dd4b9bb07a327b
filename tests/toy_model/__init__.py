"""A voter model on a ring. It shares no variable with the models of the package."""
