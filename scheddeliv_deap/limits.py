"""How large an input may be. Each limit lies above real use, and is checked before memory is taken."""

# A chromosome's genes are 16-bit: twice the orders plus the vehicles must stay below 2**16.
MAX_ORDERS = 10_000
# Of all orders together. The same holds for twice the steps plus the machines.
MAX_STEPS = 30_000
MAX_STEPS_OF_ORDER = 500
MAX_MACHINES = 1_000
MAX_VEHICLES = 10_000
MAX_TRIPS = 1_000_000
MAX_POPULATION = 1_000_000
# Of a whole population, at two bytes each.
MAX_GENES = 250_000_000
MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_NESTING = 20
# The cells of a table, the values of a JSON file, or the set-ups of all machines. 5,000 orders with a full
# travel matrix have 25 million.
MAX_VALUES = 30_000_000
# The rows of a table, or the lists and objects of a JSON file.
MAX_ROWS = 1_100_000
MAX_PLANTS, MAX_UNITS, MAX_WINDOWS, MAX_BREAKS = 100, 20, 100, 50
