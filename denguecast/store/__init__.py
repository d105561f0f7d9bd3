"""What is kept on disk: schemas, saved models and whole runs."""
