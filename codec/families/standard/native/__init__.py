"""The encoders' C interfaces, for the settings that their Python bindings do not pass on.

The libraries are those inside the wheels, found through the extension modules that link to them.
Where a wheel hides their symbols, as on Windows, `library()` gives None and the binding is used.
"""
