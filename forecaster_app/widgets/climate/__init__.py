"""The Climate tab."""
