"""Charts, drawn with matplotlib in one house style."""
