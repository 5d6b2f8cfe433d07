"""What a report says about a model, as a document."""
