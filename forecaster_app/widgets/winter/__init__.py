"""The Winter tab."""
