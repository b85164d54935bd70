"""Vital rates from one census, with intervals that hold."""
