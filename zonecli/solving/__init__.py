"""What runs a method: the settings, the registry of methods, the job and its supervisor."""
