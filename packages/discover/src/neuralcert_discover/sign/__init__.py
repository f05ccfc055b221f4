"""The sign uncertainty problem: Fourier eigenfunctions whose last sign change comes early."""
