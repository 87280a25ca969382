"""What every reader of text shares. Nothing here imports NumPy."""
