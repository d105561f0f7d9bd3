"""Forecasts, alerts and their scores. Nothing after a forecast's origin may touch it."""
