"""What everything stands on: pictures, errors, jobs, units and files."""
