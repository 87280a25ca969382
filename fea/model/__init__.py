"""Frozen, validated data, and the language that describes it."""
