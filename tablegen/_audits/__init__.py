"""Second methods, in high precision. They share no code with the kernels that they check."""
