"""Who imitates whom: one file for each rule."""
