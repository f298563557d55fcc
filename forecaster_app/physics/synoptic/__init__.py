"""Model fields, surface reports and infrared images, and the methods that work on them."""
