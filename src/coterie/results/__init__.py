"""What a solve returns, and its stored forms."""
