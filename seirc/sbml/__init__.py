"""SBML to .seir text, and IR to SBML."""
