"""Results for people to read: documents, charts and reports."""
