"""Reading: the only place that knows a file format, an encoding or a way of writing a time."""
