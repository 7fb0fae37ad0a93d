"""Tables, figures, maps and pages."""
