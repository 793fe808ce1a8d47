"""A module on a network: its link, its data port and its web page."""
