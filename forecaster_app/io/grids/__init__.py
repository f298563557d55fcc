"""Model fields and infrared images on map grids."""
