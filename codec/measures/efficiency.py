"""What a file saves, and what its quality costs in time, as the two papers state them."""


def ratio(raw_bytes: int, nbytes: int) -> float:
    """The compression ratio: 8 means 8:1."""
    return raw_bytes / nbytes


def compression_efficiency(raw_bytes: int, nbytes: int) -> float:
    """The FH paper's CE: the percentage saved, negative when the file grew."""
    return 100 * (raw_bytes - nbytes) / raw_bytes


def pcxr(decibels: float, seconds: float) -> float:
    """The UFERS paper's performance to complexity ratio, in dB a second."""
    return decibels / seconds
