"""The two-dimensional parabolic equation over the ground, by the split-step Fourier method.

Time goes as ``exp(-iωt)``. Heights count from the ground at the transmitter.
"""
