"""IR to generated Python modules. Emitters print and do no algebra."""
