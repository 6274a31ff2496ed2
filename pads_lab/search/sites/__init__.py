"""Sources of promising sites."""
