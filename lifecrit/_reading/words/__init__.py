"""What names and cells mean, and the wording of the reader's errors."""
