"""What a model is read from: its files, its tables, its `let`s, and changes from outside."""
