"""Exact answers to geometric questions."""
