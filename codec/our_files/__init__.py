"""Our .ufers and .fhz files: what lies between their bytes and the codecs."""
