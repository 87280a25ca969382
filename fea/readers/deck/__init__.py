"""The keyword deck."""
