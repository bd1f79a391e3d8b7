"""The interactive views, free of any widget toolkit."""
