"""How a text is laid out: its delimiter, comments, titles and header."""
