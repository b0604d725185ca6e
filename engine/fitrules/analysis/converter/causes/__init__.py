"""Each cause of failure that a design names, and all of them together."""
