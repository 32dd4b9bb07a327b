"""Imports the libraries that every warm process starts with. normsim is not among them."""

import gc
import importlib

from tests.warm_start import LIBRARIES

for library in LIBRARIES:
    importlib.import_module(library)

gc.freeze()  # Otherwise each fork's collector would walk, and so copy, all of their memory.
