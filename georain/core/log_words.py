"""The words that options about time series may take."""

DAY_MS = 86_400_000
DATE_ORDERS = ("dmy", "mdy", "ymd")
SIGNS = ("keep", "flip")
SERIES_KINDS = ("level", "temperature", "attenuation")
