"""The search for a configuration whose entropy beats the first MRRW bound."""
