"""What is written to disk: saved sketches and example streams."""
