"""Data types and methods: arrays in, arrays out; no files, network or Qt."""
