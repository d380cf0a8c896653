"""The five papers, step by step."""
