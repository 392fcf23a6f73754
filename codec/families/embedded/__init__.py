"""Transforms and set-partitioning coders whose streams can be cut at any byte."""
