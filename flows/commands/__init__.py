"""What each command does. `flows.dispatch` imports one only when it is called."""
