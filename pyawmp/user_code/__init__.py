"""Finding procedures from what users type, including procedures of their own."""
