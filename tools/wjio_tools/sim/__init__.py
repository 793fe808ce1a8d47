"""`wjio sim`. Text is checked and I/O is done here; the firmware runs in a child process."""
