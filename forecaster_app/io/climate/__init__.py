"""Climate station files, one module per format."""
