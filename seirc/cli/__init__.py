"""Arguments in, text out. Only this package prints."""
