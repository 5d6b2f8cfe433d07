"""What the reports say. `seirc.document` decides how they look."""
