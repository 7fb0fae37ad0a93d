"""The authors' own instances: their data, their files, and their way of drawing one."""
