"""`normsim explore` serves a page on which to watch a run, and the curve that it lies on."""
