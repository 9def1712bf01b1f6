"""What the report and the protocol say. Nothing here knows a file format."""
