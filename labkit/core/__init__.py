"""What every layer shares: input checks, scaling, batching, seeds and files."""
