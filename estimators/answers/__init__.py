"""What a fitted joint tail says in the user's own units. A file for each kind of question."""
