"""FH-X: our extension of FH, with mixed probabilities and arithmetic coding."""
