"""Convolutional codes, and turbo codes made of two of them."""
