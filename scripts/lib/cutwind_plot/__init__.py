"""Draws the files that cutwind writes; doc/output.md describes them."""
