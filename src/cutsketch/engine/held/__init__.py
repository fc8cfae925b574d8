"""The state behind a sketch that a user holds."""
