"""Published claims as numerical criteria, and their verdicts on datasets."""
