"""Running the gray whale program's decks, on the model of two linked stocks."""
