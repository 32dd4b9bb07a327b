"""What users hand over: text files, tables, networks and Python functions."""
