"""Bytes as lines of text, and what is done with the bad ones."""
