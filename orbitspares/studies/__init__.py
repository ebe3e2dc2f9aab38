"""Trade studies: the picture around one optimum."""
