"""Tables too long for memory, from file to file."""
