"""Textbook matrices, as pure functions over all elements at once.

An element's twelve local DOFs are ux uy uz rx ry rz at end i, then the same at end j.
"""
