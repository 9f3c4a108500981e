"""How well the engine does against labels, beside the methods that it is compared with."""
