"""From files to a cohort: reading, joining, column types, groups and modalities."""
