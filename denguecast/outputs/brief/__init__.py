"""The brief, as a PDF, a picture and a message."""
