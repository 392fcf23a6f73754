"""Codecs side by side: measuring, batches and reports."""
