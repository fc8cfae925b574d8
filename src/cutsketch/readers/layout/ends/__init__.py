"""Which two columns hold the ends of edges."""
