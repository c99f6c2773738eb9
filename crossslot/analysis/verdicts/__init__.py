"""Specifications judged over whole bands and patterns, each with its uncertainty."""
