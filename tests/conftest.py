import os

# Set before NumPy loads: the tests run side by side, and BLAS threads would fight each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
