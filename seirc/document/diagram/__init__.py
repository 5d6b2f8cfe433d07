"""The geometry of flow diagrams, which TikZ and SVG share."""
