"""Search spaces: the parameters of an algorithm, and the configs that their values stand for."""
