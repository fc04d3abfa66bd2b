"""Generates the regular parts of the C++ and Julia interfaces from dpg.h."""
