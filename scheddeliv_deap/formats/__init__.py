"""Files in and out, and the instances that need no file."""
