"""What holds several files: folders, wildcards and archives."""
