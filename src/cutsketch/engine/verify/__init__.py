"""A result checked against its input."""
