"""The Radar tab."""
