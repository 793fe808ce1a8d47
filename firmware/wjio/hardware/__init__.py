"""Chips, pins and flash. Each part is handed its bus and its clock."""
