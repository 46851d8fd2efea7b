"""Mark a derivation that was written by hand.

The text is cut into pieces (pieces, lexicon) and read as statements (grammar). Each statement is
then judged (marking) by evaluating it at many values of the parameters: once against the truth,
and if that fails, against what the writer believes after their earlier slips.
"""
