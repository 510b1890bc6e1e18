"""What a code is, and how one is constructed."""
