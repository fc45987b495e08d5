"""The dashboard. Only this package imports streamlit."""
