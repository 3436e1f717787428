"""A turbine's remaining life, and where its damage comes from."""
