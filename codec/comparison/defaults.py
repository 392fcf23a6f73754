"""What `compare` does unless told otherwise. The command line shows these at once."""

#: The two papers' codecs and the everyday formats. The rest take several times as long.
DEFAULT_CODECS = ("ufers", "jpeg", "jpeg2000", "webp", "fh-adapt", "png")
DEFAULT_RATES = (0.25, 0.5, 1.0, 2.0)
DEFAULT_ANCHOR = "jpeg2000"
#: The score at which sizes are set against each other: very high, by SSIMULACRA2.
DEFAULT_SCORE = 80.0
