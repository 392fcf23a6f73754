"""The tables of the UFERS and FH papers, measured again beside the published figures."""
