"""Tables that nobody has described yet, to the text of a model that reads them."""
