"""The sign uncertainty problem: exact Fourier eigenfunctions, and where they stay positive."""
