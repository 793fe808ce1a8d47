"""The bench tool. It speaks the manuals' protocols, so it suits the originals too."""
