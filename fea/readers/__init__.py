"""A file to a model."""
