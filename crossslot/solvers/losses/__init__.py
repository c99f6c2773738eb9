"""The surface impedance on a guide's walls and plates, for the whole field; eq. (25).

Fields are written as h = j k0 H.
"""
