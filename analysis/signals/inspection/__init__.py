"""What a single log shows."""
