"""What the newest counts will come to once their reports are in: the delay, the estimate, its uncertainty."""
