"""Holds the network in the kernel's form, and generates the built-in topologies."""
