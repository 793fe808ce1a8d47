"""The `wjio` command and everything else that runs on the host."""
