"""Speed, side by side with finite elements: `python -m validation.bench [PART...]`."""
