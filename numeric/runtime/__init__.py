"""What all computations share: executors, random numbers, the compile cache, progress, errors."""
