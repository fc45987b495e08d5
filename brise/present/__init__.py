"""An outcome as sentences, tables and JSON. Every result is worded here, and only here."""
