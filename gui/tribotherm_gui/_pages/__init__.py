"""The pages of the property panel."""
