"""Readers and writers of zonecli's own files."""
