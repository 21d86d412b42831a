"""The choices of the options for logs."""

DAY_MS = 86_400_000
DATE_ORDERS = ("dmy", "mdy", "ymd")
SIGNS = ("keep", "flip")
SERIES_KINDS = ("level", "temperature", "attenuation")
