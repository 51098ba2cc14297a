"""The true animals: their life history, their first ages, and their years."""
