"""When each trip is ready to leave: from the load table, from the machines' sequences, or from both."""
