"""The Sphinx extensions that build the navigation and the reference of the manual."""
