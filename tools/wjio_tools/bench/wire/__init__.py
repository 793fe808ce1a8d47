"""Requests and replies: links that carry bytes, and a client for each protocol."""
