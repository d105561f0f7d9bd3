"""What an officer is told: every figure and sentence, worked out once."""
