"""From a model's expression trees to code over the primitives."""
