"""Questions to a climate record, and their answers as words, return levels and tables."""
