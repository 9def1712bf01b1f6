"""The law of propagation (GUM 5.2), through which every step hands on its uncertainties."""
