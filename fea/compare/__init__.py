"""Reads tables from reports and reference files, and compares them. Nothing here imports NumPy."""
