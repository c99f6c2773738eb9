"""Many runs: batches, grids, tolerances and optimisation, judged by specifications."""
