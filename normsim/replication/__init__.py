"""Tests the paper's claims on simulated data (`claims`), and shows the verdicts (`report`)."""
