"""The evaluator that convolves channels directly, and the second opinion that it gives."""
