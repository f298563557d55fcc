"""The map that all tabs share."""
