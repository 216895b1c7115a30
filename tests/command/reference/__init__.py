"""The language's meaning, written plainly and apart from the product, for small graphs and well-formed programs."""
