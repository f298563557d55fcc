"""Statistics of station records: how rare a snow depth, a rain total or a wind speed is."""
