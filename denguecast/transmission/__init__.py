"""Smoothing, the inversion for B(t), the climate SVR and SIR-UV simulation."""
