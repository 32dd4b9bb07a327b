"""What the user has not said of a table. A guess picks a reader and its columns, or refuses."""
