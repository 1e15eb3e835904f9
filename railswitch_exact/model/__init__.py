"""What a realization is, and how one is typed, checked and stored."""
