"""The design loop: geometry checks, specifications, studies, optimisation and batches."""
