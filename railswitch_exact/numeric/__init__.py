"""Numbers: certified evaluation, arrays, the ridge and the currents at finite bias."""
