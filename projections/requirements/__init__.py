"""All that each member must hold with the clearing house."""
