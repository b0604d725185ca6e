"""Where the command line finds reports until it uses the views."""
