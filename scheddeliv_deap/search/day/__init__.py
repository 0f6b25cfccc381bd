"""A working day: each vehicle's trips timed together, shelf lives, and the pool of unserved orders."""
