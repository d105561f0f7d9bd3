"""What a file of each format will take once it is open, found without opening it."""
