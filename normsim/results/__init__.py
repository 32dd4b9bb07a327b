"""What is stored: one file per point, and one dataset per experiment."""
