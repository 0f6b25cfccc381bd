"""How low the cost can be: lower bounds, and the exact solver. docs/bounds.md argues why each holds."""
