"""Making and taking exercises."""
