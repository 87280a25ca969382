"""Factorisations, eigenproblems and time integration, on bare matrices."""
