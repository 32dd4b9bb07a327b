"""The claims of the paper, their verdicts, and the report that shows them."""
