"""Design studies: each evaluates one case on an axis of variants."""
