"""The dialogs that do work of their own."""
