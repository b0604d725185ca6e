"""What every layer needs: errors, messages, units, text and safe files."""
