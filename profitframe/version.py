"""The release, and the version of the workbook format that it writes."""

__version__ = "0.2.0"

FORMAT_VERSION = 2
