"""The Convection tab."""
