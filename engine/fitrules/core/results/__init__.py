"""What an evaluation gives back: values, breakdowns and explanations."""
