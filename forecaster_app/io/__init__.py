"""Files to and from the types of physics, one module per format."""
