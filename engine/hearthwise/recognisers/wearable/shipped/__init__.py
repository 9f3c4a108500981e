"""The models that come with Hearthwise, and the choice between them. Each file has a card beside it."""
