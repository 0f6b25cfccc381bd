"""What compiled code is built with: decorators, records, a cache, and compiling on all cores."""
