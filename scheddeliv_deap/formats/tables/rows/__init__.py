"""What the rows of each table add to an instance: orders, vehicles, products and so on."""
