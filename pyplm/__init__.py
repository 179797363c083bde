"""R's panel econometrics package plm, in Python."""

import lazy_loader as _lazy

# __init__.pyi lists the public names. Each is imported when it is first used, so that a script
# that fits one model does not wait for all the others.
__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
