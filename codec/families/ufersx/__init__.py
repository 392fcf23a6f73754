"""UFERS-X: our extension of UFERS, still cut at any byte."""
