"""What the views of models, reports and images share."""
