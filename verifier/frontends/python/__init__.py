"""The Python front end. Spec files share its scanner and its expressions."""
