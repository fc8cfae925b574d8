"""The bytes of a file, a URL or a pipe."""
