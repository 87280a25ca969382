"""Results, or a model, to files."""
