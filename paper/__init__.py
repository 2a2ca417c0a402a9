"""The experiments of Krantz and Tornberg, arXiv:2412.19575, redone with this library."""
