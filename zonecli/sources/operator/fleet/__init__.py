"""The cars: how many, where they stand, and how well the model repeats what the log shows of them."""
