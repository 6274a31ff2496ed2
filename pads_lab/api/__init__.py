"""The Python API: one function a verb. Import them from `pads_lab`."""
