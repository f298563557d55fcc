"""The sounding and its thermodynamics."""
