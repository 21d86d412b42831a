"""What several commands share: flags, printing and progress."""
