"""Tables, figures and reports from plans and runs."""
