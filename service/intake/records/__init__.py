"""Taking records in, finding them again and withdrawing them."""
