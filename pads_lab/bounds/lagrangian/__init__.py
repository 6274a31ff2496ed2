"""The Lagrangian dual: its multipliers, the method that improves them, and the bound that they prove."""
