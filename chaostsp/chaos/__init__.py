"""Sources of numbers: the ordinary generator and the chaotic maps."""
