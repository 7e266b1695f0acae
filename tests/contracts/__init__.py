"""What every step must do. Steps are found by discovery, so a new one cannot escape."""
