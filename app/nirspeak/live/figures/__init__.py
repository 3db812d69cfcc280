"""What the live plots show. None of it has a say in any answer."""
