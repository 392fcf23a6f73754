"""The bit-plane predictors of Hlaváč and Fojtík."""
