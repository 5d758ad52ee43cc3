"""The commands. Each reads its arguments, asks the Python API, and delivers the answer."""
