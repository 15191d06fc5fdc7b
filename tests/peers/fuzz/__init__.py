"""Random SMT-LIB scripts, their translation for the peers, and shrinking."""
