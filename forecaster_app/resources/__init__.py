"""Map lines, stations, fitted coefficients and the icon."""
